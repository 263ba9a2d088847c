"""Print the script that completes commands, chips, controls and values in a shell.

example: eval "$(benchctl completion bash)" """

from benchctl.cli.options import Arguments, Parser


def add_arguments(parser: Parser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish", "powershell"))


def execute(arguments: Arguments) -> int:
    from argcomplete.shell_integration import shellcode

    print(shellcode(["benchctl"], shell=arguments.shell))
    return 0
