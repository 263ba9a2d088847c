"""Everything that the app can do, once: for its keys, the key bar, the palette and the help."""

from collections.abc import Callable
from functools import partial

from benchctl.tui import flows
from benchctl.tui.shell.workspace import Command, Workspace
from benchctl.tui.widgets.bars import KeyEntry

COMMANDS: tuple[Command, ...] = (
    Command(
        "x",
        "All off",
        "Every output on every tab; Ctrl-X while typing",
        lambda app: app.run_keeping_message(flows.basics.all_off),
    ),
    Command(
        "a",
        "LEDs",
        "Switch all fitted LEDs on, or off",
        lambda app: app.run_flow(flows.basics.toggle_leds),
    ),
    Command(
        "L",
        "Link",
        "Move every current's slider together, or apart",
        lambda app: app.run_flow(flows.basics.toggle_link),
    ),
    Command("u", "Undo", "Take the last change back", lambda app: app.run_flow(flows.undo.undo)),
    Command("U", "Redo", "Make an undone change again", lambda app: app.run_flow(flows.undo.redo)),
    Command(
        "h",
        "Hold",
        "Stage changes, to send them together",
        lambda app: app.run_flow(flows.basics.toggle_hold),
    ),
    Command("g", "Send", "Send the held changes", lambda app: app.run_flow(flows.basics.send_held)),
    Command(
        "d", "Discard", "Drop the held changes", lambda app: app.run_flow(flows.basics.discard_held)
    ),
    Command(
        "A",
        "Store A",
        "Keep the settings as snapshot A",
        lambda app: app.run_flow(flows.undo.store, "A"),
    ),
    Command(
        "B",
        "Store B",
        "Keep the settings as snapshot B",
        lambda app: app.run_flow(flows.undo.store, "B"),
    ),
    Command(
        "f",
        "Flip",
        "Go to the other snapshot; ≠ marks what differs",
        lambda app: app.run_flow(flows.undo.flip),
    ),
    Command(
        "r",
        "Registers",
        "Show the registers; type raw values or toggle bits",
        lambda app: app.run_flow(flows.basics.toggle_registers),
    ),
    Command(
        "l",
        "Log",
        "Scroll, filter, copy or save the log",
        lambda app: app.run_flow(flows.basics.toggle_log),
    ),
    Command(
        "c",
        "Connect",
        "Choose an adapter for this tab, or disconnect",
        lambda app: app.run_flow(flows.connection.connect),
    ),
    Command(
        "e",
        "Resend",
        "Reset the chip and write its settings again",
        lambda app: app.run_flow(flows.connection.resend),
    ),
    Command(
        "j",
        "Jobs",
        "Set up, bring up, sweep or characterise",
        lambda app: app.run_flow(flows.jobs.menu),
    ),
    Command(
        "b",
        "Bring-up",
        "Check each LED and LDO, and save a record",
        lambda app: app.run_flow(flows.jobs.begin, "check"),
    ),
    Command(
        "T",
        "Tray",
        "Bring up board after board, at one scan each",
        lambda app: app.run_flow(flows.jobs.begin, "tray"),
    ),
    Command(
        "C",
        "Carry on",
        "Take up the settings, notebook or run that was left",
        lambda app: app.run_flow(flows.left_work.carry_on),
    ),
    Command(
        "o",
        "Open",
        "Open a profile: its limits, settings and steps",
        lambda app: app.run_flow(flows.profiles.open_profile),
    ),
    Command(
        "s",
        "Save",
        "Save the settings as a profile",
        lambda app: app.run_flow(flows.profiles.save_profile),
    ),
    Command(
        "p",
        "Play",
        "Play or pause the open profile's steps",
        lambda app: app.run_flow(flows.playback.play_or_pause),
    ),
    Command(
        "t",
        "Stop",
        "Stop playing, and leave the outputs as they are",
        lambda app: app.run_flow(flows.playback.stop),
    ),
    Command(
        "n",
        "Note",
        "Write down a reading or a remark, with the settings",
        lambda app: app.run_flow(flows.notes.take_note),
    ),
    Command(
        "N",
        "Notebook",
        "The notes as a table and a plot; correct one, or go back",
        lambda app: app.run_flow(flows.notebook.show),
    ),
    Command(
        "m",
        "Sweep",
        "Step a control, measure it and get a verdict",
        lambda app: app.run_flow(flows.jobs.begin, "sweep"),
    ),
    Command(
        "v",
        "Capture",
        "Step through a logic analyser file",
        lambda app: app.run_flow(flows.captures.open_capture),
    ),
    Command(
        "V",
        "VIN",
        "Set the voltage of the bench's supply",
        lambda app: app.run_flow(flows.power.set_vin),
    ),
    Command(
        "",
        "Board",
        "Set up the fitted LEDs, the limits and the rails",
        lambda app: app.run_flow(flows.setup.board),
    ),
    Command(
        "",
        "Bench",
        "Set up the supply and the meters, and test them",
        lambda app: app.run_flow(flows.setup.bench),
    ),
    Command(
        "P",
        "Power",
        "Switch the bench's supply off, or on, by the safe steps",
        lambda app: app.run_flow(flows.power.switch_power),
    ),
    Command(
        "",
        "Save recording",
        "Save the log as a profile that replays it",
        lambda app: app.run_flow(flows.profiles.save_recording),
    ),
    Command(
        "",
        "Forget A and B",
        "Drop both snapshots, and their marks",
        lambda app: app.run_flow(flows.undo.forget_snapshots),
    ),
    Command(
        "",
        "Clear log",
        "Empty the log, to begin a recording afresh",
        lambda app: app.run_flow(flows.logs.clear),
    ),
    Command(
        "!",
        "Last message",
        "Show it again, in full",
        lambda app: app.run_flow(flows.logs.show_last_message),
    ),
    Command(
        "",
        "Export C array",
        "Save the settings as writes for firmware",
        lambda app: app.run_flow(flows.profiles.export_array),
    ),
    Command(
        "",
        "Export C driver",
        "Save a C file that resets the chip and sends the settings",
        lambda app: app.run_flow(flows.profiles.export_driver),
    ),
    Command(
        "",
        "Export C header",
        "Save the driver's header, for a second file, C++ or an Arduino sketch",
        lambda app: app.run_flow(flows.profiles.export_header),
    ),
    Command(
        "",
        "Supply",
        "Set VIN and the LEDs' forward voltage",
        lambda app: app.run_flow(flows.profiles.set_supply),
    ),
    Command(
        "",
        "Bus speed",
        "Slow the bus for long leads",
        lambda app: app.run_flow(flows.connection.set_speed),
    ),
    Command(
        "",
        "Repeat frame",
        "For a scope: the log's selected write, with a trigger",
        lambda app: app.run_flow(flows.scope.repeat_frame),
    ),
    Command(
        "",
        "Hold wire high",
        "For a meter: the bus rests, and nothing is sent",
        lambda app: app.run_flow(flows.scope.hold_high),
    ),
    Command(
        "",
        "Hold wire low",
        "For a meter. It resets the chip, and asks first",
        lambda app: app.run_flow(flows.scope.hold_low),
    ),
    Command(
        "",
        "Read registers",
        "Read an I²C chip again, and show what differs",
        lambda app: app.run_flow(flows.scope.read_again),
    ),
    Command(
        "S",
        "Stage",
        "Large LEDs and captions, for an audience",
        lambda app: app.run_flow(flows.basics.toggle_stage),
    ),
    Command(
        "D",
        "Demo",
        "Play the open profile's tour, or else the stock one",
        lambda app: app.run_flow(flows.tour.demo),
    ),
    Command(
        "",
        "Add scene",
        "Save the settings and a caption in a tour of your own",
        lambda app: app.run_flow(flows.scenes.add),
    ),
    Command(
        "",
        "Remove scene",
        "Take the last scene out of that tour",
        lambda app: app.run_flow(flows.scenes.remove_last),
    ),
    Command(
        "", "Light or dark", "Switch the theme", lambda app: app.run_flow(flows.basics.toggle_theme)
    ),
    Command(
        ":",
        "Palette",
        "Find a command or tab, or type main 10mA; also Ctrl-P",
        lambda app: app.run_flow(flows.basics.palette, COMMANDS),
    ),
    Command(
        "?",
        "Help",
        "Keys, wiring and this chip's controls",
        lambda app: app.run_flow(flows.basics.show_help, COMMANDS),
    ),
    Command(
        "q",
        "Quit",
        "Turn off, unless started with --leave-on; also Ctrl-C",
        lambda app: app.run_flow(flows.basics.quit_app),
    ),
)
BY_KEY = {command.key: command for command in COMMANDS if command.key}
# These change something, or are one key away from it, so they must not come from a scanner.
ACT_AT_ONCE = frozenset("aLuUhgdABfepDqCP")

# During a tour, by Textual's name for the key. A presenter's clicker sends PgUp and PgDn.
PRESENTER_KEYS: dict[str, Callable[[Workspace], None]] = {
    "space": lambda app: app.run_flow(flows.tour.pause),
    "right": lambda app: app.run_flow(flows.tour.go_by, 1),
    "pagedown": lambda app: app.run_flow(flows.tour.go_by, 1),
    "left": lambda app: app.run_flow(flows.tour.go_by, -1),
    "pageup": lambda app: app.run_flow(flows.tour.go_by, -1),
    "plus": lambda app: app.run_flow(flows.tour.change_speed, 1),
    "equals_sign": lambda app: app.run_flow(flows.tour.change_speed, 1),
    "minus": lambda app: app.run_flow(flows.tour.change_speed, -1),
    "enter": lambda app: app.run_flow(flows.tour.take_over),
    "S": BY_KEY["S"].run,
}

# What the key bar offers. Where it is short of room, the last keys go first.
KEYS_BY_MODE = {
    "usual": "x?q:cjansuolTNr",
    "holding": "xgd:?q",
    "playing": "xpt:?q",
    "touring": "xq",
    "staged": "xS?q:Dapf",
}
_KEY_BAR_NAMES = {"p": "Play/pause", "r": "Regs", ":": "More"}


def key_bar_entries(app: Workspace, mode: str) -> list[KeyEntry]:
    shown = [command for command in BY_KEY.values() if command.key in KEYS_BY_MODE[mode]]
    names = dict(_KEY_BAR_NAMES)
    if app.tab.session.status == "LIVE":
        names["c"] = "Disconnect"
    if app.staged:
        names["S"] = "Panel"
    if mode == "touring":
        names["x"] = "Off"
    entries = [KeyEntry(c.key, names.get(c.key, c.name), partial(c.run, app)) for c in shown]
    if mode == "touring":
        paused = app.tour is not None and app.tour.paused
        presenting = (
            ("Space", "Go on" if paused else "Pause", "space"),
            ("← →", "Scene", "right"),
            ("+ -", "Speed", "plus"),
            ("Enter", "Take over", "enter"),
            ("S", "Panel" if app.staged else "Stage", "S"),
        )
        return [
            *(
                KeyEntry(text, name, partial(PRESENTER_KEYS[key], app))
                for text, name, key in presenting
            ),
            *entries,
        ]
    return entries
