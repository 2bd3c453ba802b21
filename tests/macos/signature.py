#!/usr/bin/env python3
"""Fails unless the code signature of a 64-bit Mach-O file has the hashes of all pages before it."""

import hashlib
import struct
import sys
from pathlib import Path

HEADER_SIZE = 32
LC_CODE_SIGNATURE = 0x1D
CODE_DIRECTORY = 0xFADE0C02


def signature_offset(file: bytes) -> int:
    (count,) = struct.unpack_from("<I", file, 16)
    at = HEADER_SIZE
    for _ in range(count):
        command, size, offset = struct.unpack_from("<3I", file, at)
        if command == LC_CODE_SIGNATURE:
            return int(offset)
        at += size
    sys.exit("There is no signature.")


def is_valid(file: bytes) -> bool:
    end = signature_offset(file)
    # The first entry in the signature's index. From here on, numbers are big-endian.
    directory = file[end + struct.unpack_from(">I", file, end + 16)[0] :]
    magic, hashes_at, signed, page_bits = struct.unpack_from(">I12xI12xI3xB", directory)
    code, page = file[:end], 1 << page_bits
    hashes = b"".join(hashlib.sha256(code[at : at + page]).digest() for at in range(0, end, page))
    return (magic, signed) == (CODE_DIRECTORY, end) and directory.startswith(hashes, hashes_at)


if __name__ == "__main__" and not is_valid(Path(sys.argv[1]).read_bytes()):
    sys.exit(f"The signature of {sys.argv[1]} does not match its code.")
