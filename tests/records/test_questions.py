"""All the keys that a file leaves open are asked for at once."""

TEXT = "Site;Date;a;b\nMill;01/02/2020;1.5;7\nWeir;01/03/2020;2.5;8\nMill;01/04/2020;3.5;9\n"


def test_one_message_names_every_key_and_shows_the_first_rows(series_in, refusal_of):
    message = refusal_of(TEXT)
    for key in ('"column"', '"station"', "time_format", '"unit"'):
        assert key in message
    assert message.endswith('3 "a": 1.5 | 2.5; 4 "b": 7 | 8')
    keys = {"column": 3, "station": "Mill", "time_format": "%d/%m/%Y", "unit": "m3/s"}
    assert series_in(TEXT, **keys).values.tolist() == [1.5, 3.5]


def test_a_key_that_is_given_is_not_asked_for(refusal_of):
    message = refusal_of(TEXT, column="a", unit="cfs")
    assert '"column"' not in message
    assert '"unit"' not in message
