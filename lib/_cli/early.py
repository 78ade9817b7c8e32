"""What a script does before its other imports. Importing this changes the whole process."""

import gc
import signal

# Collecting garbage during the imports would add 5% to start-up. as_process() turns it on again.
gc.disable()

# There is nothing to clear away yet, so Ctrl-C may end the process at once, with no traceback.
if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
