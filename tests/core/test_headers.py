"""No row of a table is taken for its header, and no header for a row."""

import pytest
from clusterscan.core.inputs.tables.text_tables import read_table


@pytest.mark.parametrize(
    "text",
    [
        "D01,2022-01-03,4\nD02,2022-01-03,0\nD01,2022-01-10,2",
        "adams;03/01/2022\nberks;04/01/2022\nadams;13/01/2022",
        "adams 1990 52000\nberks 1990 7100\nadams 2000 53500",
        '"St Mary"  40.1 -75.2\nberks 40.4   -75.9\nadams 39.9 -77.2',
        "42001\n42003\n42001",
    ],
)
def test_a_file_with_no_header_keeps_its_first_row(text):
    table = read_table(text.encode())
    assert (table.names[0], len(table)) == ("field_1", 3)
    assert "holds values, not names" in table.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "county,2019\nadams,4\nberks,2011\nclark,7",
        "county,2019,2020\nadams,2004,1990\nberks,2011,1987\nclark,1950,2002",
        "county,1,2,3,4\nadams,4,5,1,0\nberks,0,0,2,1\nclark,1,1,0,3",
        "county,1/22/20\nadams,4\nberks,0\nclark,1",
        "from,to\nadams,berks\nberks,clark\nclark,adams",
        "county cases\nadams 4\nberks 0\nclark 1",
    ],
)
def test_a_header_of_years_weeks_or_words_is_one(text):
    table = read_table(text.encode())
    assert (table.has_header, len(table), table.notes) == (True, 3, [])
