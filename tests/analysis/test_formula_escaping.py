from hypothesis import given, settings
from hypothesis import strategies as st

from kinetar.agreement.reading import read_ratings
from kinetar.formula_escaping import escape_formulas, unescape_formulas


@settings(derandomize=True, database=None)
@given(st.text('a1 ";\t\n=+-@'))
def test_unescaping_restores_the_text(text):
    assert unescape_formulas(escape_formulas(text)) == text


def test_an_exported_table_is_read_with_its_own_names(tmp_path):
    path = tmp_path / "ratings.csv"
    path.write_text(
        "recording,rater,medium,score,group\n"
        f"a,{escape_formulas('@home')},video,1,{escape_formulas('-control')}\n"
        "b,O'Neil,video,2,'s-Hertogenbosch\n"
    )
    ratings = read_ratings(path)
    assert sorted(column.rater for column in ratings.scores) == ["@home", "O'Neil"]
    assert [each.group for each in ratings.about] == ["-control", "'s-Hertogenbosch"]
