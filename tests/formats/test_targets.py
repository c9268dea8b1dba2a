from pathlib import Path

import pytest

from photopic.formats.targets import read_targets
from photopic.solvers.errors import InputError


def targets_in(text, encoding="utf-8"):
    Path("targets.csv").write_bytes(text.encode(encoding))
    return read_targets(Path("targets.csv"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name,x,y,Y\nrosé,0.4,0.3,20.5\n", "utf-8"),
        ("Y;x;y;Name\r\n20,5;0,4;0,3;rosé\r\n;;;\r\n", "cp1252"),
        ("My colours\r\rname\tx\ty\tY (cd/m²)\rrosé\t.4\t.3\t2.05e1", "utf-16"),
        ('"name","x","y","Y"\n"rosé","0,4","0,3","20,5"\n', "utf-8-sig"),
        ("NAME  X    Y    Y\nrosé  0.4  0.3  20.5\n", "utf-8"),
    ],
)
def test_a_list_as_people_save_it(text, encoding):
    assert [(found.name, found.values) for found in targets_in(text, encoding)] == [
        ("rosé", (0.4, 0.3, 20.5))
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2", "no header line"),
        ("x,y,Y\n", "lists no colours"),
        ("x,y,Y\n0.3,0.3,bright", "line 2: 'Y' is 'bright'"),
        ("x,y,Y\n0.3,0.3", "line 2"),
        ("x,y,Y\n0,3,0,3,20", "more cells"),
        ("x,y,Y\n31,33,20", "no chromaticity"),
        ("x,y,Y\n0.3,0.3,0", "above 0"),
        ("x,y,Y\n0.3,0.3,20\n0.3,NA,20", "line 3: 'y' is missing"),
        ("x,y,Y\n0.3,about 0.3,20\n0.3,0.3,20\n0.3,0.3,30", "line 2"),
        ('x,y,Y\n0.3,0.3,"1,200"', "thousands"),
        ("0.3,0.3,20\n0.4,0.3,20", "no header line"),
        ("X,Y,Z\n0.3,0.3,20", "If the columns are x, y and Y"),
        ("x,y,z\n0.3,0.3,0.4", "no luminance"),
        ("x,y,Y,Y\n0.3,0.3,20,30", "more than one column Y"),
        ("x,y,Y (%)\n0.3,0.3,20", "unit"),
        ("L,M,S\n10,-10,0", "Write 10 % as 0.1"),
        ("name,x,y,Y\nleaf,,,\nsky,0.2,0.2,9", "line 2: it has no numbers"),
        ("#DIV/0!,0.3,20;\n0.3,0.3,20;", "line 1"),
        ("L,a,b,u,v\n50,1,2,3,4", "both Lab and Luv"),
    ],
)
def test_a_bad_list_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        targets_in(text)


@pytest.mark.parametrize(
    ("text", "space", "values"),
    [
        ("X,Y,Z\n19,20,21", "XYZ", (19, 20, 21)),
        ("z,y,x\n21,20,19", "XYZ", (19, 20, 21)),
        ("Y,X,Y\n20,0.4,0.3", "xyY", (0.4, 0.3, 20)),
        ("X,Y,y\n0.4,0.3,0.2", "xyY", (0.4, 0.3, 0.2)),
        ("L,M,S;\n0.1,0.2,0.3;", "cones", (0.1, 0.2, 0.3)),
        ("name,x,y,Y\n# old,0.3,0.3,9\n#1,0.4,0.3,20", "xyY", (0.4, 0.3, 20)),
        ("X,Y,Z,x,y\n19,20,21,0.3167,0.3333", "xyY", (0.3167, 0.3333, 20)),
        ("CIE x,CIE y,Luminance\n0.4,0.3,20", "xyY", (0.4, 0.3, 20)),
        ("x,y,Y (fL)\n0.4,0.3,10", "xyY", (0.4, 0.3, 34.26259)),
        ("L*,a*,b*\n50,−20,10", "Lab", (50, -20, 10)),
        ("L_star;u_star;v_star\n50;-20;10,5", "Luv", (50, -20, 10.5)),
        ("L,M,S\n0.1,-0.1,0", "cones", (0.1, -0.1, 0)),
        ("L (%),M (%),S (%)\n10,-10,0", "cones", (0.1, -0.1, 0)),
        ("lum,lm,s\n0,0.05,0.5", "DKL", (0, 0.05, 0.5)),
        ("S-(L+M),L-M,Luminance\n0.5,0.05,0", "DKL", (0, 0.05, 0.5)),
    ],
)
def test_the_header_gives_the_space(text, space, values):
    (found,) = targets_in(text)
    assert found.space == space
    assert found.values == pytest.approx(values)


@pytest.mark.parametrize(
    "text", ["0.3,0.32,20;\r\n0.4,0.3,5.5;\r\n", "0.3,0.32,20; 0.4,0.3,5.5", "0.3 0.32 20;\n0.4 0.3 5.5;"]
)
def test_mcalibrator2s_lists(text):
    assert [found.values for found in targets_in(text)] == [(0.3, 0.32, 20), (0.4, 0.3, 5.5)]


def test_a_list_past_the_limit_is_refused():
    with pytest.raises(InputError, match="limit of 1 MB"):
        targets_in("x,y,Y\n" + "0.3,0.3,20\n" * 100_000)


def test_a_legacy_code_page_is_this_computers_or_is_refused(monkeypatch):
    text = "name,x,y,Y\nсерый,0.3,0.3,20"
    monkeypatch.setattr("locale.getencoding", lambda: "UTF-8")
    with pytest.raises(InputError, match="Save it as UTF-8"):
        targets_in(text, "cp1251")
    monkeypatch.setattr("locale.getencoding", lambda: "cp1251")
    assert targets_in(text, "cp1251")[0].name == "серый"


def test_a_semicolon_in_a_name_does_not_make_a_list_mcalibrator2s():
    first, second = targets_in("name,x,y,Y\ndim;,0.3,0.45,40\nsky,0.25,0.27,12\n")
    assert (first.name, second.values) == ("dim;", (0.25, 0.27, 12))
