"""A table gives the same shop however it was saved."""

import pytest

from flowshop.formats.tables.files.text import decode
from flowshop.shop.errors import InputError
from flowshop.shop.model import Job, Shop, Stage
from flowshop.shop.scenario import Scenario
from flowshop.shop.ticks import UNIT
from tests.support.tables import read, refusal, stage_names, times, without_info

CLEAN = "Job,Cut,Paint\nA,1250.5,90\nB,7,0\nC,3,4\n"
EXPECTED = Scenario(
    Shop((Stage("Cut", ("Cut-1",)), Stage("Paint", ("Paint-1",)))),
    (Job("A", (1_250_500_000, 90 * UNIT)), Job("B", (7 * UNIT, 0)), Job("C", (3 * UNIT, 4 * UNIT))),
)
SEMICOLONS = CLEAN.replace(",", ";")
FORMS = {
    "clean": CLEAN,
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "full-width commas": CLEAN.replace(",", "，"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "decimal comma": SEMICOLONS.replace(".", ","),
    "quoted decimal comma": CLEAN.replace("1250.5", '"1250,5"'),
    "thousands comma": CLEAN.replace("1250.5", '"1,250.5"'),
    "thousands point": SEMICOLONS.replace("1250.5", "1.250,5"),
    "thousands space": SEMICOLONS.replace("1250.5", "1\u202f250,5"),
    "thousands apostrophe": CLEAN.replace("1250.5", "1'250.5"),
    "exponent": CLEAN.replace("1250.5", "1.2505E+03"),
    "full-width digits": CLEAN.replace("90", "９０"),
    "title": "Production plan, week 12\n\n" + CLEAN,
    "padded title": "Production plan;;\n;;\n" + SEMICOLONS,
    "export details": "Plant:,North\nOrder:,4711\nExported,2027-01-04\n\n" + CLEAN,
    "group headings": "Order,Times,Times\n" + CLEAN,
    "header on two lines": CLEAN.replace("Job,Cut,Paint", "Job,Times,\n,Cut,Paint"),
    "units row": CLEAN.replace("Paint\n", "Paint\n,min,min\n"),
    "row of dashes": CLEAN.replace("Paint\n", "Paint\n,-,-\n"),
    "units in the header": CLEAN.replace("Cut,Paint", "Cut (min),Paint [minutes]"),
    "mixed units": CLEAN.replace("Cut,Paint", "Cut (min),Paint (s)").replace("90", "5400").replace(",4", ",240"),
    "blank rows": "\n" + CLEAN.replace("\nB", "\n\n,,\n  \nB") + ",,\n\n",
    "empty margin": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "repeated header": CLEAN.replace("\nC,", "\nJob,Cut,Paint\nC,"),
    "totals row": CLEAN + "Total,1260.5,94\n",
    "german totals": CLEAN + "Summe:,1260.5,94\n",
    "chinese totals": CLEAN + "合计,1260.5,94\n",
    "unnamed totals": CLEAN + ",1260.5,94\n",
    "totals column": "Job,Cut,Paint,Total\nA,1250.5,90,1340.5\nB,7,0,7\nC,3,4,7\n",
    "footnote": CLEAN + "\nAll times are estimates\n",
    "legend": CLEAN + "\nLegend,\nCut,saw or laser\n",
    "row numbers": "Sr,Job,Cut,Paint\n1,A,1250.5,90\n2,B,7,0\n3,C,3,4\n",
    "notes column": 'Job,Cut,Notes,Paint\nA,1250.5,"two coats, ""matt""\nor gloss",90\nB,7,12,0\nC,3,,4\n',
    "notes under any header": "Job,Cut,Paint,Ask Sales\nA,1250.5,90,rush\nB,7,0,\nC,3,4,2 coats\n",
    "data frame index": ",Job,Cut,Paint\n0,A,1250.5,90\n1,B,7,0\n2,C,3,4\n",
    "stray spaces and case": " JOB , Cut\xa0, Paint \n A , 1250.5 , 90\nB,7,0\nC\u200b,3,4",
    "all quoted": '"Job","Cut","Paint"\n"A","1250.5","90"\n"B","7","0"\n"C","3","4"\n',
    "hours and minutes": CLEAN.replace("90", "1:30").replace("1250.5", "20:50:30"),
    "units in the cells": CLEAN.replace("90", "1h 30m").replace("7", "7 min"),
    "empty cell": CLEAN.replace(",0", ","),
    "short row": CLEAN.replace(",0", ""),
    "dash": CLEAN.replace(",0", ",-"),
    "long dash": CLEAN.replace(",0", ",—"),
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_each_form_gives_the_clean_files_shop(text):
    scenario, _ = read(text)
    assert (scenario.shop, without_info(scenario.jobs)) == (EXPECTED.shop, EXPECTED.jobs)


@pytest.mark.parametrize(
    ("encoding", "stage"),
    [(each, "Fräsen 铣") for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")]
    + [("cp1252", stage) for stage in ("Fräsen", "Größe prüfen", "Inspección", "Ölen", "Cut – fine", "Señal")]
    + [("gb18030", stage) for stage in ("喷漆", "车", "A线", "SMT贴片", "檢驗")],
)
def test_each_encoding_is_recognised(encoding, stage):
    assert stage_names(read(CLEAN.replace("Cut", stage).encode(encoding))[0]) == [stage, "Paint"]


def test_a_code_page_is_named_in_the_note_and_can_be_overruled():
    data = CLEAN.replace("Cut", "Cięcie").encode("cp1250")
    assert "read as Windows-1252" in read(data)[1]
    assert stage_names(read(data, encoding="cp1250")[0])[0] == "Cięcie"


def test_damaged_utf8_is_refused_by_line():
    with pytest.raises(InputError, match="csv, line 2: this is not UTF-8"):
        decode("Fräsen,Prüfen\n".encode() + b"gr\xfcn,1", "a.csv")


@pytest.mark.parametrize("name", ["klingon", "base64"])
def test_an_unknown_encoding_is_refused(name):
    assert "--encoding" in refusal(CLEAN, encoding=name)


@pytest.mark.parametrize(("written", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_an_ambiguous_number_needs_the_flag_or_another_number(written, point, comma):
    text = f"Job;Cut\nA;{written}\nB;{written}\n"
    assert refusal(text).count("Say which") == 1
    assert times(text, decimal="point")["A"] == [point]
    assert times(text, decimal="comma")["A"] == [comma]
    assert times(text + "C;2.5")["A"] == [point]
    assert times(text + "C;2,5")["A"] == [comma]
    assert "--decimal" in refusal(text + "C;2,5\nD;2.5")


def test_commas_between_columns_imply_decimal_points_and_the_note_says_so():
    scenario, note = read("Job,Cut\nA,1.125\n")
    assert scenario.jobs[0].times == (1_125_000,)
    assert "1.125 read as 1.125" in note
    assert "--decimal" in refusal('Job,Cut\nA,"1,125"\n')


def test_a_number_that_contradicts_the_flag_is_refused():
    assert "does not fit --decimal comma" in refusal(CLEAN, decimal="comma")


def test_all_bad_cells_are_reported_at_once_by_row_and_column():
    assert refusal("Plan\n\nJob,Cut,Paint\nA,12 mn,3\nB,4,-2\n,1,1\nA,#REF!,2\n").splitlines() == [
        "5 cells need mending:",
        'jobs.csv, row 4, column "Cut": "12 mn" is not a time. Write 12, 12.5 or 0:12.',
        'jobs.csv, row 5, column "Paint": "-2" is negative. Write 0 or more.',
        'jobs.csv, row 6, column "Job": the job\'s id is missing.',
        'jobs.csv, row 7, column "Job": duplicate job id "A": row 4 has it too. Give each job its own.',
        'jobs.csv, row 7, column "Cut": "#REF!" is a formula\'s error. Mend the formula, or type the value.',
    ]


def test_a_flood_of_bad_cells_is_counted_and_cut_short():
    lines = refusal("Job,Cut\n" + "".join(f"J{number},-1\n" for number in range(1500))).splitlines()
    assert (len(lines), lines[-1]) == (102, "… and 1,400 more.")
    assert "row 101," in lines[-2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("\n,,\n", "empty"),
        ("Job,Cut\n", "no jobs"),
        ("J1,12,7\nJ2,5,9\n", "no header row"),
        ("Job,Customer\nA,Smith\n", "no column holds times"),
        ("Job,Cut,Paint\nA,1,5,2\nB,3,4\n", "row 2, column D"),
        ('Job,Cut,Notes\nA,1,"open\nB,2,x\nC,3,"y"\n', "row 2: a quotation mark"),
        ("Job,Cut,Cut\nA,1,2\n", 'two stages are headed "Cut"'),
        ("Job,Cut\nA,1e13\n", "limit of 10^12"),
        ("Job,Cut,Paint\nA,x,1\nB,y,2\nC,3,3\n", '"y" is not a time'),
        ("Job,Cut,Paint\nA,abc,def\nB,5,x\nC,1,2\n", 'row 2, column "Paint": "def"'),
        ("<html><table></table></html>", "not a table"),
        ("Job,Cut\n" + "".join(f"J{number},1\n" for number in range(20_001)), "limit is 20,000"),
    ],
    ids=lambda text: text[:24],
)
def test_what_is_no_table_of_jobs_is_refused_with_its_cause(text, cause):
    assert cause in refusal(text)


def test_what_was_left_out_is_in_the_note():
    note = read("Job,Cut,Price\nA,1,9\nB,,\nTotal,1,9\n")[1]
    assert (
        note
        == "1 job; stage Cut; times in minutes; row 4 skipped (totals); row 3 skipped (no times)\nnot used: 'Price'"
    )
