"""Every failure is a `gpusa.Error`, and also the built-in exception that fits it, if one does."""


class Error(Exception):
    """Its text is one line: the place, the cause and what to do."""


class InvalidArgument(Error, ValueError):
    """The call itself is wrong."""


class InvalidType(InvalidArgument, TypeError):
    """An argument, or an array's element, has the wrong type."""


class InputError(Error):
    """An input or an index is malformed, damaged or past a limit."""


class IoError(Error, OSError):
    """A file cannot be opened, read or written, or the disk is too small."""


class OutOfMemory(Error, MemoryError):
    """The job fits neither the budget nor the machine."""


class DeviceError(Error):
    """There is no usable GPU, it has too little memory, or a CUDA call failed."""


class CheckFailed(Error):
    """An array does not belong to its text."""


class Notice(UserWarning):
    """What the command prints as a warning, such as a fallback or a pattern that cannot occur."""
