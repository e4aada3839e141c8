"""Writes drawings, and says what szego makes of them."""

import re

import ezdxf
from support import boundary, general, run, szego, table, write

PAINTED = 'fill = "painted"'


def study_of(file, more=""):
    return general(boundary("shape", f'file = "{file}"\n{more}', data="x")) + "[solver]\ntolerance = 1e-6\n"


def measured(file, more="", ranks=1):
    """The columns of a solve with u = x."""
    run(study_of(file, more), "--overwrite", ranks=ranks)
    return {name: column[0] for name, column in table().items()}


def account(file, more=""):
    """What `szego check` says, which needs no solve."""
    return szego("check", write(study_of(file, more))).stderr


def area_and_perimeter(file, more=""):
    """To six digits."""
    return [float(figure) for figure in re.search(r"of area (\S+) and perimeter (\S+),", account(file, more)).groups()]


def dxf(draw, name="a.dxf", **options):
    document = ezdxf.new()
    draw(document.modelspace(), document)
    document.saveas(name, **options)
    return name


def svg(body, attributes=""):
    return write(f'<svg xmlns="http://www.w3.org/2000/svg" {attributes}>{body}</svg>', "a.svg")
