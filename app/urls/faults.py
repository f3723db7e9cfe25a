"""What both kinds of URL can have wrong."""

ESCAPES = "In a password or an option, write @ as %40, / as %2F, ? as %3F, # as %23 and ; as %3B."
STRAY_AT = f"does not show where its password ends. {ESCAPES}"


class BadUrl(Exception):
    """The message continues a sentence that starts with the setting's name."""


def has_stray_at(query: str) -> bool:
    """An @ outside any option's value, as when a password has a ? in it."""
    return any("@" in option.partition("=")[0] for option in query.split("&"))


def check_host(host: str) -> None:
    try:
        host.encode("idna")
    except UnicodeError:
        raise BadUrl("has a host name with an empty or overlong part.") from None
