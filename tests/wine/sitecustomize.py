"""For Python under Wine 8, whose cfgmgr32 lacks a function that is looked up as serial ports are listed."""

import ctypes

ctypes.WinDLL.CM_MapCrToWin32Err = staticmethod(lambda code, default: default)
