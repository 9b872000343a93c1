"""What the package raises. A file that cannot be opened gives Python's own `OSError`."""


class RaveError(Exception):
    """The base of this package's errors."""


class SettingError(RaveError, ValueError):
    """A setting is unknown, has a value that it cannot take, or contradicts another."""


class InputError(RaveError, ValueError):
    """An image, a disk model or a stored result cannot be used."""


class FitError(RaveError, RuntimeError):
    """The method could not fit the image. Finding no disk is no error."""


class RaveWarning(UserWarning):
    """A reason to doubt a result."""
