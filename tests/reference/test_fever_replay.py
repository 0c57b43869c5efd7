from clusterscan import core
from datasets import read_layer, read_rows


def told(signal):
    fields = {name: value for name, value in signal.fields.items() if value == value}
    return (
        signal.day,
        signal.signal,
        signal.status,
        signal.first_seen,
        signal.new_cases,
        fields,
        signal.outline,
    )


def test_a_replay_of_the_fever_visits_is_each_day_in_turn(tmp_path):
    fields, shapes, crs = read_layer("nyc_zips.gpkg")
    areas = core.make_map(shapes, ids=fields["id"], crs=crs)
    rows = read_rows("nyc_fever.csv")

    def events(last):
        own = [row for row in rows if row["date"] <= last]
        dates, ids, cases = ([row[name] for row in own] for name in ("date", "id", "cases"))
        return core.make_events(areas, dates, area_ids=ids, cases=cases)

    watch = core.Watch(recurrence=5, max_duration=7)
    days = [f"2001-11-{number}" for number in range(15, 25)]
    daily = [
        core.surveillance_scan(areas, events(last), as_of=last, history=tmp_path / "h.gpkg", watch=watch)
        for last in days
    ]
    replay = core.surveillance_scan(areas, events("2002"), as_of=days[-1], replay_from=days[0], watch=watch)
    assert replay.new
    in_turn = [told(signal) for result in reversed(daily) for signal in result.signals]
    assert list(map(told, replay.signals)) == in_turn
