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
        ("x,y,Y\n0.3,0.3,bright", "line 2: Y is 'bright'"),
        ("x,y,Y\n0.3,0.3", "line 2"),
        ("x,y,Y\n0,3,0,3,20", "more cells"),
        ("x,y,Y\n31,33,20", "no chromaticity"),
        ("x,y,Y\n0.3,0.3,0", "above 0"),
    ],
)
def test_a_bad_list_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        targets_in(text)
