"""A port of VAW for d = 1 that misbehaves as its argument says. Every fault ends by itself."""

import fcntl
import json
import os
import signal
import subprocess
import sys
import time

fault = sys.argv[1]
LINGER = 20


def say(text):
    print(text, flush=True)


def flood(stream, unit):
    for _ in range(1100):  # 69 MiB
        stream.buffer.write(unit * (2**16 // len(unit)))
    stream.flush()


if len(sys.argv) > 2:  # leave a child behind; the file stays locked while either process lives
    lock = os.open(f"{sys.argv[2]}.part", os.O_CREAT | os.O_WRONLY)
    fcntl.flock(lock, fcntl.LOCK_EX)
    subprocess.Popen([sys.executable, "-c", f"import time; time.sleep({LINGER})"], pass_fds=[lock])
    os.rename(f"{sys.argv[2]}.part", sys.argv[2])

AT_ONCE = {
    "exits": sys.exit,
    "mute": sys.stdin.read,
    "closes-stdout": lambda: (os.close(1), time.sleep(LINGER)),
    "banner": lambda: say("Loading \x1b[1mVAW\x00"),
    "floods-one-line": lambda: flood(sys.stdout, b"x"),
    "floods-lines": lambda: flood(sys.stdout, b'{"ok":true}\n'),
    "floods-stderr": lambda: flood(sys.stderr, b"warning\n"),
    "utf-16": lambda: os.write(1, '{"protocol":1}\n'.encode("utf-16")),
    "bom-and-crlf": lambda: os.write(1, "\ufeff".encode()),
}
AT_PREDICT = {
    "crashes": lambda: 1 / 0,
    "killed": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "hangs": lambda: time.sleep(LINGER),
    "waits-for-y": sys.stdin.readline,
    "chatty": lambda: print("x" * 200_000, file=sys.stderr),
}
PREDICTIONS = {
    "nan": '{"prediction":[NaN]}',
    "c-nan": '{"prediction":[-nan]}',
    "null": '{"prediction":[null]}',
    "overflow": '{"prediction":[1e999]}',
    "huge-integer": '{"prediction":[1%s]}' % ("0" * 400),
    "too-long": '{"prediction":[0,0]}',
    "bare-number": '{"prediction":0}',
    "boolean": '{"prediction":[false]}',
    "zero-denominator": '{"prediction":["1/0"]}',
    "wrong-key": '{"forecast":[0]}',
    "twice": '{"prediction":[0]}\n{"prediction":[0]}',
    "nested": "[" * 100_000,
    "refuses": '{"error":"singular"}',
}
GREETINGS = {
    "future": {"protocol": 2},
    "no-learners": {"learners": []},
    "misspelt": {"learners": ["MetaVaw"]},
    "float-only": {"error": "no rationals here"},
}

AT_ONCE.get(fault, int)()
for line in sys.stdin:
    request, reply = json.loads(line), {"ok": True}
    if request["op"] == "hello":
        reply = {"protocol": 1, "learners": ["VAW"]} | GREETINGS.get(fault, {})
    elif request["op"] == "start":
        A, b = float(request["regularizer"]), 0
    elif request["op"] == "predict":
        AT_PREDICT.get(fault, int)()
        x = float(request["x"][0])
        reply = {"prediction": [x * b / (A + x * x)]}
    else:
        x = float(request["x"][0])
        A, b = A + x * x, b + x * float(request["y"][0])
    text = line.strip() if fault == "echoes" else json.dumps(reply)
    text = PREDICTIONS.get(fault, text) if request["op"] == "predict" else text
    os.write(1, (text + {"bom-and-crlf": "\r\n", "no-newline": ""}.get(fault, "\n")).encode())
if fault == "stays":
    time.sleep(LINGER)
