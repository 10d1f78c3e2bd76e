"""Files that are known and not read. Each has only the fields that tell it."""

import struct

import pytest

import writers
from easyscale_tools.readers.unread import refuse_unread
from reading import refusal
from waves import entered


def tektronix(records):
    return b"\x0f\x0f:WFM#003".ljust(72, b"\0") + struct.pack("<I", records - 1) + bytes(99)


def lecroy(records, order="<"):
    head = b"WAVEDESC".ljust(16, b"\0") + b"LECROY_2_3"
    return b"#9000000346" + head.ljust(144, b"\0") + struct.pack(f"{order}i", records) + bytes(198)


def keysight(records):
    one = writers.keysight_bin(entered().changes(1e5), 1e5)
    return one[:8] + struct.pack("<i", records) + one[12:] * records


def lecroy_csv(records):
    return f"LECROYWR,1,Waveform\nSegments,{records},SegmentSize,2\nTime,Ampl\n0,0\n".encode()


def tektronix_csv(records):
    return f"Model,MSO54\nFastFrame Count,{records}\nTIME,CH1\n0,0\n".encode()


WITH_RECORDS = [tektronix, lecroy, lambda count: lecroy(count, ">"), lecroy_csv, tektronix_csv]


@pytest.mark.parametrize("write", [*WITH_RECORDS, keysight])
@pytest.mark.parametrize("records", [2, 10, 256])
def test_a_file_of_several_records_is_refused_as_such(write, records):
    assert "has several records; save one long record" in refusal(write(records))


@pytest.mark.parametrize("write", WITH_RECORDS)
def test_a_file_of_one_record_goes_on_to_its_reader(write):
    assert refuse_unread(write(1)) is None
