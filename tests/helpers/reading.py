"""Reads a matrix from text or bytes, as the command line would."""

import io

import numpy as np
import openpyxl
import scipy.sparse
from parsing import parse_matrix

from congrua.host.files.options import ReadOptions
from congrua.host.rings import chosen_ring
from congrua.support.loading import unpacked
from congrua.support.progress import Listener, listening
from congrua.support.wording import spelling


class Notes(Listener, list):
    note = list.append


def read(data, name="m", **options):
    """The rows and the notes."""
    field = {key: options.pop(key) for key in ("modulus", "field", "polynomial") if key in options}
    with listening(notes := Notes()), spelling(flags=True):
        data = unpacked(name, data.encode() if isinstance(data, str) else data)
        matrix = parse_matrix(name, data, ReadOptions(ring=chosen_ring(field), **options))
        return matrix.tolist(), "\n".join(notes)


def npy(array, **options):
    np.save(file := io.BytesIO(), array, **options)
    return file.getvalue()


def npz(**arrays):
    np.savez(file := io.BytesIO(), **arrays)
    return file.getvalue()


def sparse_npz(matrix):
    scipy.sparse.save_npz(file := io.BytesIO(), matrix)
    return file.getvalue()


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"s{number}")
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
