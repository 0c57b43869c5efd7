"""A summary in plain sentences and a table, with one language's numbers and dates."""

from __future__ import annotations

import datetime
import math
import re

from ..errors import require_choice
from ..figures import number
from .phrases import CAUTIONS, LANGUAGES, PHRASES
from .summary import Finding, Summary, is_of_people

NOTHING = "–"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_SCANS = ("averaged", "circular", "elliptic", "spacetime", "surveillance")


class Wording:
    def __init__(self, summary: Summary, language: str = "english") -> None:
        require_choice("LANGUAGE", language, LANGUAGES)
        self.summary = summary
        self._language = LANGUAGES.index(language)

    def say(self, key: str, **values: object) -> str:
        return PHRASES[key][self._language].format(**values)

    def _local(self, text: str) -> str:
        return text.translate(str.maketrans(".,", ",.")) if self._language else text

    def number(self, value: float | None) -> str:
        return self._local(number(value))

    def ratio(self, value: float | None) -> str:
        """To the few digits that its interval warrants."""
        if value is None or math.isinf(value):
            return NOTHING if value is None else "∞"
        return self._local(f"{value:,.{0 if value >= 100 else 1 if value >= 10 else 2}f}")

    def date(self, text: str) -> str:
        day = datetime.date.fromisoformat(text)
        return f"{day:%d/%m/%Y}" if self._language else f"{day.day} {_MONTHS[day.month - 1]} {day.year}"

    def span(self, first: str, last: str) -> str:
        return self.say("on" if first == last else "span", first=self.date(first), last=self.date(last))

    def place(self, finding: Finding) -> str:
        """Without the count of its other areas."""
        place = finding.place or self.say("signal" if finding.status else "cluster", number=finding.number)
        if unnamed := re.fullmatch(r"Area (\d+)", place):
            place = self.say("area", id=unnamed[1])
        return f"{finding.group}: {place}" if finding.group else place

    def name(self, finding: Finding, in_full: bool = False) -> str:
        if not finding.others:
            return self.place(finding)
        key = "and_more" if not in_full else "and_area" if finding.others == 1 else "and_areas"
        return self.say(key, place=self.place(finding), others=self.number(finding.others))

    def _level(self) -> str:
        return self._local(f"{self.summary.alpha:.3g}")

    def _interval(self, finding: Finding) -> str:
        if finding.low is None:
            return ""
        return self.say("range", low=self.ratio(finding.low), high=self.ratio(finding.high or math.inf))

    def _risk(self, best: Finding) -> str:
        there = self.say("there") if best.place or best.status else self.say("in_cluster", number=best.number)
        if best.first and best.last:
            there += f", {self.span(best.first, best.last)},"
        if best.low is not None and best.low > 1 and (best.risk is None or best.high is None):
            return self.say("at_least", there=there, risk=self.ratio(best.low))
        if best.risk is None or math.isinf(best.risk) or (best.low is not None and best.high is None):
            return self.say("more_cases" if best.is_high else "fewer_cases", there=there)
        interval = self._interval(best) and self.say("interval", range=self._interval(best))
        key = "times_forecast" if self.summary.run.get("compared") else "times"
        return self.say(key, there=there, risk=self.ratio(best.risk), interval=interval)

    def _finding_of_signals(self) -> str:
        summary = self.summary
        if not summary.run:
            return self.say("no_signal_listed")
        day = self.date(summary.run["day"])
        if not summary.count:
            return self.say("no_signal", day=day)
        if not summary.findings:
            return f"{self.say('signals', day=day, count=summary.count)} {self.say('all_withheld')}"
        new = [finding for finding in summary.findings if finding.status == "new"]
        best = min(new or summary.findings, key=lambda finding: finding.p_value or 0)
        lead = self.say("new_signal" if new else "no_new_signal", place=self.name(best, in_full=True))
        return f"{self.say('signals', day=day, count=summary.count)} {lead} {self._risk(best)}"

    def finding(self) -> str:
        """Two or three sentences."""
        summary = self.summary
        if summary.of_signals:
            return self._finding_of_signals()
        if not summary.count:
            return self.say("undecided" if "few_replicates" in summary.cautions else "none")
        key = "one" if summary.count == 1 else "several"
        if not summary.findings:
            return f"{self.say(key, count=self.number(summary.count), where='')} {self.say('all_withheld')}"
        best = summary.findings[0]
        lead = "at" if summary.count == 1 else "strongest_at" if best.number == 1 else "shown_at"
        where = self.say(lead, place=self.name(best, in_full=True)) * bool(best.place)
        return f"{self.say(key, count=self.number(summary.count), where=where)} {self._risk(best)}"

    def table(self, most: int | None = None) -> dict[str, list[str]]:
        """By the key of each column's title. Columns with nothing to show are left out."""
        findings = self.summary.findings[:most]
        level = f"≤ {self._level()}"
        columns = {
            "number": [str(each.number) for each in findings],
            "place": list(map(self.name, findings)),
            "status": [self.say(each.status) for each in findings if each.status],
            "dates": [
                f"{self.date(each.first)} – {self.date(each.last)}"
                for each in findings
                if each.first and each.last
            ],
            "cases": [self.number(each.cases) for each in findings],
            "rate": [self.number(each.rate) for each in findings],
            "risk": [self.ratio(each.risk) for each in findings],
            "its_interval": [self._interval(each) or NOTHING for each in findings],
            "p": [level if each.p_value is None else self.number(each.p_value) for each in findings],
        }
        return {key: cells for key, cells in columns.items() if set(cells) - {NOTHING}}

    def _period(self) -> str:
        run = self.summary.run
        return self.span(run["map_from"], run["map_to"]) if run.get("map_from") and run.get("map_to") else ""

    def notes(self, most: int | None = None) -> str:
        """On the table."""
        summary = self.summary
        findings = summary.findings[:most]
        run = summary.run
        notes = []
        if unlisted := summary.unlisted + len(summary.findings) - len(findings):
            notes.append(self.say("unlisted", count=self.number(unlisted)))
        if any(each.rate is not None for each in findings):
            key = "yearly_rates" if run.get("years") or summary.is_dated else "rates"
            period = self._period() or self.say("whole_period")
            notes.append(self.say(key, per=self.number(float(run["per"])), period=period))
            notes += [self.say("crude")] * bool(run.get("adjusted"))
        notes += [self.say("adjusted_risks")] * any(each.low is not None for each in findings)
        notes += [self.say("plain_risks")] * any(
            each.low is None and each.risk is not None for each in findings
        )
        notes += [self.say("sample")] * bool(findings and is_of_people(run) and not summary.is_dated)
        notes += [self.say("suppressed", least=summary.suppress)] * bool(summary.suppress)
        notes += [self.say("withheld", count=summary.withheld)] * bool(summary.withheld)
        return " ".join(notes)

    def cautions(self) -> list[str]:
        kinds = set(self.summary.cautions)
        if not self.summary.count:  # the others are reasons to doubt a cluster
            kinds &= {
                "stale",
                "unscanned",
                "much_left_out",
                "absent_rows",
                "incomplete",
                "forecast",
                "late_areas",
                "left_out",
            }
        return [texts[self._language] for kind, texts in CAUTIONS.items() if kind in kinds]

    def method(self) -> str:
        summary = self.summary
        run = summary.run
        method = (
            "surveillance" * summary.of_signals
            or run.get("method")
            or ("spacetime" if summary.is_dated else "")
        )
        cases = self.say("total", total=self.number(round(summary.total, 1))) if summary.total else ""
        parts = [
            self.say(method) if method in _SCANS else self.say("scan") + f" ({method})" * bool(method),
            f"{cases} {self._period()}".strip(),
            run.get("adjusted") and self.say("adjusted", strata=run["adjusted"]),
            int(run.get("filtered") or 0) and self.say("filtered"),
            run.get("n_sims") and self.say("simulations", count=self.number(int(run["n_sims"]))),
            (run.get("alpha") if summary.of_signals else run) and self.say("level", alpha=self._level()),
            self.say("program"),
        ]
        return self.say("method", parts="; ".join(str(part) for part in parts if part))
