"""Does to another process's Windows console what a person does: python console.py PID WHAT [TEXT]."""

import ctypes
import struct
import sys
from ctypes import c_ulong, c_void_p

EVENTS = {"ctrl-c": 0, "ctrl-break": 1, "close": 2}
ALL_ACCESS, READ_WRITE = 0x1FFFFF, 0xC0000000


def _input(kernel):
    return c_void_p(kernel.CreateFileW("CONIN$", c_ulong(READ_WRITE), 3, None, 3, 0, None))


def _type(kernel, text):
    for letter in text.replace("\n", "\r"):
        for down in (1, 0):
            key = struct.pack("HiHHHHI", 1, down, 1, ord(letter.upper()), 0, ord(letter), 0)  # INPUT_RECORD
            assert kernel.WriteConsoleInputW(_input(kernel), key, 1, ctypes.byref(c_ulong()))


def _send(kernel, event):
    """Windows starts CtrlRoutine in each process. After a close it ends each, within 5 s."""
    ids = (c_ulong * 16)()
    others = set(ids[: kernel.GetConsoleProcessList(ids, 16)]) - {kernel.GetCurrentProcessId()}
    for one in sorted(others, reverse=True):
        if process := kernel.OpenProcess(ALL_ACCESS, False, one):
            routine = ctypes.cast(ctypes.windll.kernelbase.CtrlRoutine, c_void_p)
            thread = kernel.CreateRemoteThread(c_void_p(process), None, 0, routine, c_void_p(event), 0, None)
            if event == EVENTS["close"]:
                kernel.WaitForSingleObject(c_void_p(thread), 5000)
                kernel.TerminateProcess(c_void_p(process), 99)


def main(pid, what, text=""):
    kernel = ctypes.windll.kernel32
    for function in (kernel.CreateFileW, kernel.OpenProcess, kernel.CreateRemoteThread):
        function.restype = c_void_p
    kernel.FreeConsole()
    assert kernel.AttachConsole(int(pid))
    if what == "type":
        _type(kernel, text)
    elif what == "mode":
        mode = c_ulong()
        assert kernel.GetConsoleMode(_input(kernel), ctypes.byref(mode))
        print(mode.value)
    elif what != "ctrl-c":  # no call sends a close, and Wine 8's sends only Ctrl-C
        _send(kernel, EVENTS[what])
    else:
        unmoved = ctypes.WINFUNCTYPE(ctypes.c_int, c_ulong)(lambda _: True)
        kernel.SetConsoleCtrlHandler(unmoved, True)
        assert kernel.GenerateConsoleCtrlEvent(EVENTS[what], 0)
        kernel.Sleep(300)


if __name__ == "__main__":
    main(*sys.argv[1:])
