"""The matrix reader on bytes, with no file. It imports little, for the fuzzer's sake."""

from congrua.host.files.reader import _opened, _read


def parse_matrix(name, data, options):
    return _read(_opened(name, data, options))
