"""The embedded employment data as files that `multivaw forecast` reads."""

from pathlib import Path

import pandas as pd

from multivaw_forecast.employment import load_employment


def write_example(folder: Path) -> str:
    data = load_employment()
    nodes = list(data.nodes)
    wide = pd.DataFrame(data.Y, pd.Index(data.dates, name="ds"), pd.Index(nodes, name="unique_id"))
    tables = {
        folder / "employment.csv": wide.unstack().rename("y"),
        folder / "summing.csv": pd.DataFrame(data.S.astype(int), wide.columns, list(data.leaves)),
    }
    texts = {path: table.to_csv(lineterminator="\n").encode() for path, table in tables.items()}
    for path, content in texts.items():
        if path.exists() and path.read_bytes() != content:
            raise ValueError(f"{path} exists and holds something else: choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in texts.items():
        path.write_bytes(content)
    return f"Wrote {' and '.join(map(str, texts))}: thousands of jobs.\nSource: {data.credit}."
