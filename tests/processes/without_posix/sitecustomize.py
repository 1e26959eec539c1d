"""With this folder on PYTHONPATH, Python lacks what it lacks on Windows, in every process."""

import os
import select
import signal
import subprocess  # noqa: F401  (here it is made of these parts; on Windows it is not)
import sys

for module, names in {
    os: "fork forkpty register_at_fork killpg setpgid getpgrp getpgid setsid waitid fchmod "
    "set_blocking sched_getaffinity geteuid getuid",
    select: "poll epoll",
    signal: "pthread_sigmask setitimer alarm SIGALRM SIGCHLD SIGHUP SIGPIPE",
}.items():
    for name in names.split():
        delattr(module, name)
for name in ("resource", "fcntl", "pwd", "termios"):
    sys.modules[name] = None
sys.modules.pop("selectors")
