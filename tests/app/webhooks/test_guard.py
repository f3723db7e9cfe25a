"""The guard on values alone. Nothing here resolves a name or opens a socket."""

from ipaddress import ip_address

import pytest

from app.allowlist import Allowlist
from app.settings import Settings, SettingsError
from app.webhooks.guard import Refused, allowed_addresses, check_url

EVERY_NETWORK = "0.0.0.0/0 [::/0]"
NEVER = [
    *("169.254.1.1", "224.0.0.1", "0.0.0.0", "0.1.2.3", "255.255.255.255", "fe80::1", "ff02::1"),
    *("::", "::ffff:169.254.1.1", "::ffff:224.0.0.1", "::ffff:0.0.0.0", "::169.254.1.1"),
    *("64:ff9b::169.254.1.1", "2002:a9fe:101::1"),
]
NOT_PUBLIC = [
    *("127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.1.1", "100.64.0.1", "::1", "fd00::1"),
    *("fec0::1", "::ffff:127.0.0.1", "::ffff:10.1.2.3", "64:ff9b::10.1.2.3", "2002:a01:203::1"),
]


def allowed(hosts, *resolved, url="https://erp.test/"):
    allowlist = Allowlist.parse(hosts)
    found = [ip_address(text) for text in resolved]
    addresses = allowed_addresses(check_url(url, allowlist), allowlist, lambda _: found)
    return [str(address) for address in addresses]


def bracketed(address):
    return f"[{address}]" if ":" in address else address


@pytest.mark.parametrize(
    ("hosts", "url", "authority", "path"),
    [
        ("erp.test", "https://ERP.test./a?b=c#d", "erp.test", "/a?b=c"),
        ("other.test, Erp.Test", "http://erp.test:8069", "erp.test:8069", "/"),
        ("erp.test:443", "https://erp.test/", "erp.test", "/"),
        ("[::1]:9000", "http://[0:0::1]:9000/", "[::1]:9000", "/"),
        ("10.0.0.5", "http://[::ffff:10.0.0.5]/", "10.0.0.5", "/"),
    ],
)
def test_a_listed_host_passes(hosts, url, authority, path):
    target = check_url(url, Allowlist.parse(hosts))
    assert (target.authority, target.path_and_query) == (authority, path)


@pytest.mark.parametrize(
    ("url", "reason"),
    [
        ("http://erp.test/", "port 80, is not in"),
        ("https://sub.erp.test/", "not in"),
        ("https://erp.test.other.test/", "not in"),
        ("https://10.0.0.5/", "not in"),
        ("https://167772165/", "not in"),
        ("https://me:word@erp.test/", "user or a password"),
        ("https://erp.test@other.test/", "user or a password"),
        ("https://erp.test\\@other.test/", "must look like"),
        ("ftp://erp.test:443/", "must look like"),
        ("https://erp.test:0/", "must look like"),
        ("https://erp.test:99999/", "must look like"),
        ("https://erp.test/a\r\nb: c", "must look like"),
        ("https://érp.test/", "must look like"),
        ("https://[fe80::1%25eth0]/", "must look like"),
        ("https://[/", "must look like"),
        ("erp.test", "must look like"),
    ],
)
def test_other_urls_are_refused(url, reason):
    with pytest.raises(Refused, match=reason):
        check_url(url, Allowlist.parse("erp.test:443, 10.0.0.0/8"))


@pytest.mark.parametrize("address", NEVER)
def test_no_list_allows_these_addresses(address):
    hosts = f"erp.test {bracketed(address)} {EVERY_NETWORK}"
    with pytest.raises(Refused, match="never allowed"):
        allowed(hosts, address)
    with pytest.raises(Refused, match="never allowed"):
        check_url(f"http://{bracketed(address)}/", Allowlist.parse(hosts))


@pytest.mark.parametrize("address", NOT_PUBLIC)
def test_a_name_leads_inside_only_where_the_list_says_so(address):
    with pytest.raises(Refused, match="not public"):
        allowed("erp.test", address)
    plain = [str(ip_address(address.removeprefix("::ffff:")))]
    assert allowed(f"erp.test {bracketed(address)}", address) == plain
    assert allowed(f"erp.test {EVERY_NETWORK}", address) == plain


def test_a_networks_port_counts():
    assert allowed("erp.test 10.0.0.0/8:443", "10.1.2.3") == ["10.1.2.3"]
    with pytest.raises(Refused, match="not public"):
        allowed("erp.test 10.0.0.0/8:8069", "10.1.2.3")


def test_localhost_means_loopback_and_nothing_else():
    assert allowed("localhost", "::1", "10.1.2.3", url="http://localhost/") == ["::1"]


def test_only_the_allowed_addresses_of_a_name_are_kept():
    assert allowed("erp.test", "10.1.2.3", "11.2.3.4", "fe80::1") == ["11.2.3.4"]
    with pytest.raises(Refused, match="no address"):
        allowed("erp.test")


@pytest.mark.parametrize(
    "entry", ["*", "*.erp.test", "https://erp.test", "erp.test:0", "::1", "10.0.0.1/8", "erp/hook"]
)
def test_a_bad_entry_is_a_settings_error(entry):
    with pytest.raises(SettingsError, match=r"LOTWISE_WEBHOOK_HOSTS.*entry 2"):
        Settings.from_env({"LOTWISE_WEBHOOK_HOSTS": f"erp.test,{entry}"})
