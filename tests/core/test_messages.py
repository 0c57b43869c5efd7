import copy
import datetime
import re

import make_catalogues
import pytest
from babel.messages import pofile
from clusterscan.core.messages import CATALOGUES, LANGUAGES, Language, caution, joined, kind_of, plural, say


def blanks(text):
    return set(re.findall(r"{[^}]*}", text))


@pytest.mark.parametrize("code", sorted(set(LANGUAGES.values()) - {"en"}))
def test_each_of_the_bulletins_messages_is_translated_with_the_same_blanks(code):
    path = CATALOGUES / code / "LC_MESSAGES" / "clusterscan.po"
    with path.open("rb") as file:
        catalogue = pofile.read_po(file)
    wanted = [message.id for message in make_catalogues.template() if message.id]
    assert len(wanted) > 100 and wanted == [message.id for message in catalogue if message.id]
    for message in map(catalogue.get, wanted):
        pairs = zip(message.id, message.string) if message.pluralizable else [(message.id, message.string)]
        assert all(own and blanks(own) == blanks(english) for english, own in pairs), message.id
    assert path.with_suffix(".mo").read_bytes() == make_catalogues.compiled(catalogue), "run: make generated"


def test_words_numbers_and_dates_follow_the_language():
    one, many = "As of {day} there is one current signal.", "As of {day} there are {count} current signals."
    message = plural(one, many, 1200, day=datetime.date(2024, 3, 5))
    assert message == "As of 2024-03-05 there are 1,200 current signals."
    assert Language("english")(message) == "As of 5 Mar 2024 there are 1,200 current signals."
    assert Language("portuguese")(joined([message, "1.5"])) == "Em 05/03/2024 há 1.200 sinais ativos. 1.5"
    assert Language("spanish")(plural(one, many, 1, day="hoy")) == "El hoy hay una señal activa."


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_users_text_is_neither_translated_nor_filled_in(language):
    for name in ("{count} {0.__class__}", "high risk"):
        assert name in Language(language)(joined([say("It is at {place}.", place=name), name]))


def test_a_warning_keeps_its_kind_when_copied():
    warning = copy.deepcopy(caution("patchy", "In {braces}."))
    assert (warning, kind_of(warning), kind_of("plain")) == ("In {braces}.", "patchy", "")
