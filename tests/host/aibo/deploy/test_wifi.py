import pytest

from aibonav.aibo.deploy.wifi import read_wifi
from aibonav.native.errors import AibonavError


@pytest.fixture
def convert(tmp_path):
    def convert(text):
        (tmp_path / "wifi.toml").write_bytes(text.encode())
        lines = read_wifi(tmp_path / "wifi.toml").decode().splitlines()
        return dict(line.split("=", 1) for line in lines)

    return convert


def test_a_name_alone_joins_an_open_network_by_dhcp(convert):
    assert convert('essid = "lab"') == {
        "HOSTNAME": "AIBO",
        "ESSID": "lab",
        "WEPENABLE": "0",
        "APMODE": "1",
        "CHANNEL": "3",
        "USE_DHCP": "1",
    }


@pytest.mark.parametrize(
    ("mode", "code"),
    [("infrastructure", "1"), ("ad-hoc", "1"), ("ad-hoc-demo", "0"), ("auto", "2")],
)
def test_each_mode_gets_the_code_of_sonys_installation_guide(convert, mode, code):
    assert convert(f'essid = "lab"\nmode = "{mode}"')["APMODE"] == code


def test_a_fixed_address_as_windows_saves_it(convert):
    settings = convert(
        '\ufeff[wifi]\r\nESSID = "lab"\r\nwep_key = "0x0123456789"\r\nmode = "Ad-Hoc"\r\n'
        'channel = 11\r\naddress = "192.168.4.7/22"\r\n'
    )
    wanted = {"WEPENABLE": "1", "WEPKEY": "0x0123456789", "APMODE": "1", "CHANNEL": "11"}
    wanted |= {"ETHER_IP": "192.168.4.7", "ETHER_NETMASK": "255.255.252.0", "USE_DHCP": "0"}
    assert settings.items() >= (wanted | {"IP_GATEWAY": "192.168.4.7"}).items()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('wep_key = "a-wpa-passphrase"', "no WPA"),
        ("wep_key = 0x0123456789", "in quotes"),
        ('wepkey = "AIBO2"', "nearest is 'wep_key'"),
        ('hostname = "rex\\nAPMODE=0"', "hostname must be"),
        ('hostname = "1234"', "with a letter"),
        ("channel = 13", "1 to 11"),
        ('address = "10.0.1.100"', "/24"),
        ('address = "10.0.1.300/24"', "300"),
        ('address = "10.0.1.3/24"\ngateway = "10.0.2.1"', "not in 10.0.1.0/24"),
        ('gateway = "10.0.2.1"', "fixed address"),
    ],
)
def test_a_mistake_is_named(convert, line, cause):
    with pytest.raises(AibonavError, match=rf"wifi\.toml: .*{cause}"):
        convert(f'essid = "lab"\n{line}\n')
