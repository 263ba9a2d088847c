"""Everything that the app can do, once: for its keys, the key bar, the palette and the help."""

from typing import NamedTuple


class Command(NamedTuple):
    key: str  # empty: in the palette only
    name: str
    help: str
    flow: str  # module.function under benchctl.tui.flows, imported on first use


COMMANDS = (
    Command(
        "x",
        "All off",
        "Every output on every tab; Ctrl-X while typing",
        "basics.all_off",
    ),
    Command("a", "LEDs", "Switch all fitted LEDs on, or off", "basics.toggle_leds"),
    Command("h", "Hold", "Stage changes, to send them together", "basics.toggle_hold"),
    Command("g", "Send", "Send the held changes", "basics.send_held"),
    Command("d", "Discard", "Drop the held changes", "basics.discard_held"),
    Command("r", "Registers", "Show the registers, and type raw values", "basics.toggle_registers"),
    Command("l", "Log", "Scroll, filter, copy or save the log", "basics.toggle_log"),
    Command("c", "Connect", "Choose an adapter for this tab, or disconnect", "connecting.connect"),
    Command("e", "Resend", "Reset the chip and write its settings again", "connecting.resend"),
    Command("b", "Bring-up", "Check each LED and LDO, and save a record", "bringup.bring_up"),
    Command("o", "Open", "Open a profile: its limits, settings and steps", "profiles.open_profile"),
    Command("s", "Save", "Save the settings as a profile", "profiles.save_profile"),
    Command("p", "Play", "Play or pause the open profile's steps", "playing.play_or_pause"),
    Command("t", "Stop", "Stop playing, and leave the outputs as they are", "playing.stop"),
    Command("m", "Sweep", "Step a control, measure it and get a verdict", "measuring.sweep"),
    Command("v", "Capture", "Step through a logic analyser file", "measuring.open_capture"),
    Command(
        "", "Save recording", "Save the log as a profile that replays it", "profiles.save_recording"
    ),
    Command("", "Clear log", "Empty the log, to begin a recording afresh", "logs.clear"),
    Command("", "Export C array", "Save the settings as writes for firmware", "profiles.export_c"),
    Command("", "Supply", "Set VIN and the LED voltage for the estimate", "profiles.set_supply"),
    Command("", "Bus speed", "Slow the bus for long leads", "connecting.set_speed"),
    Command("", "Demo", "Play the looping tour", "playing.demo"),
    Command("", "Light or dark", "Switch the theme", "basics.toggle_theme"),
    Command(":", "Palette", "Find any command by name; also Ctrl-P", "basics.palette"),
    Command("?", "Help", "Keys, wiring and this chip's controls", "basics.show_help"),
    Command(
        "q", "Quit", "Turn off, unless started with --leave-on; also Ctrl-C", "basics.quit_app"
    ),
)
BY_KEY = {command.key: command for command in COMMANDS if command.key}

# What the key bar offers. Where it is short of room, the last keys go first.
KEYS_BY_MODE = {"usual": "x?q:hcsorlamb", "holding": "xgd:?q", "playing": "xpt:?q", "touring": "xq"}
_KEY_BAR_NAMES = {"p": "Play/pause", "r": "Regs"}


def key_bar_entries(mode: str) -> list[tuple[str, str, str]]:
    shown = [command for command in BY_KEY.values() if command.key in KEYS_BY_MODE[mode]]
    entries = [(c.key, _KEY_BAR_NAMES.get(c.key, c.name), c.flow) for c in shown]
    return [("any key", "Take over", "playing.stop"), *entries] if mode == "touring" else entries
