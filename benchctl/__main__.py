from benchctl.cli.main import run

run()
