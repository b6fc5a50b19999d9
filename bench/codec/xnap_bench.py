"""The pycrate side of the codec benchmark. Reads "decode|encode MILLISECONDS HEX" lines, prints microseconds."""
import contextlib
import pathlib
import sys
import time

sources, cache = map(pathlib.Path, sys.argv[1:3])
if not (cache / "xnap_pycrate.py").exists():
    from pycrate_asn1c.asnproc import PycrateGenerator, compile_text, generate_modules

    with contextlib.redirect_stdout(sys.stderr):
        compile_text([path.read_text() for path in sorted(sources.glob("*.asn"))])
        generate_modules(PycrateGenerator, str(cache / "xnap_pycrate.py"))

sys.path.insert(0, str(cache))
from xnap_pycrate import XnAP_PDU_Descriptions

pdu = XnAP_PDU_Descriptions.XnAP_PDU
for line in sys.stdin:
    operation, milliseconds, digits = line.split()
    data = bytes.fromhex(digits)
    pdu.from_aper(data)
    assert pdu.to_aper() == data
    work = (lambda: pdu.from_aper(data)) if operation == "decode" else pdu.to_aper
    start, done = time.perf_counter(), 0
    while time.perf_counter() - start < int(milliseconds) / 1000:
        work()
        done += 1
    print((time.perf_counter() - start) / done * 1e6, flush=True)
