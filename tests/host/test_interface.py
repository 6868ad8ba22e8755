import aibonav


def test_every_public_name_exists_and_is_documented():
    assert sorted(aibonav._HOMES) == sorted(aibonav.__all__)
    for name in aibonav.__all__:
        assert getattr(aibonav, name).__doc__, name
