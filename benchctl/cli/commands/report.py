"""Make one self-contained HTML page from sweep results. Several boards are overlaid.

example: benchctl report board7.csv board8.csv --out boards.html"""

import json

from benchctl.base.files import user_path
from benchctl.base.text import plain
from benchctl.cli.options import Arguments, Parser
from benchctl.reports.writing import write_report


def add_arguments(parser: Parser) -> None:
    parser.add_argument("files", metavar="FILE.csv", nargs="+", type=user_path)
    parser.add_file("--out", "the page; by default the first file's name with .html")
    parser.add_report_head()
    parser.add_overwrite()
    parser.add_json()


def execute(arguments: Arguments) -> int:
    out = arguments.out or arguments.files[0].with_suffix(".html")
    runs = write_report(
        arguments.files,
        out,
        title=arguments.title,
        operator=arguments.operator,
        overwrite=arguments.overwrite,
    )
    results = {run.name: run.judgement.summary() for run in runs}
    if arguments.json:
        print(json.dumps({"event": "report", "time_s": 0, "path": str(out), "boards": results}))
    else:
        for run in runs:
            print(f"{run.name}: {run.judgement.summary()}", *run.remarks(), sep="\n  ")
        print(f"Wrote {plain(str(out))}")
    return int(any(run.judgement.verdict == "FAIL" for run in runs))
