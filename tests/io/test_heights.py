import pytest

from weibfast.io._heights import height_in, other_heights


@pytest.mark.parametrize(
    ("name", "height"),
    [
        ("Spd80mN", 80),
        ("WS50M", 50),
        ("WS50m_m/s", 50),
        ("Wind speed 10min at 62.5 m (m/s)", 62.5),
        ("Ch1_Anem_80.00m_N_Avg_m/s", 80),
        ("speed at 40 Metres", 40),
        ("ws_100", 100),
        ("u100", 100),
        ("ws_2", None),
        ("ws_10min", None),
        ("WS10MIN", None),
        ("speed (0.1 m/s)", None),
        ("wind 24h", None),
        ("speed", None),
    ],
)
def test_heights_in_names(name, height):
    assert height_in(name) == height


def test_the_shear_keeps_to_one_side_of_the_mast():
    names = ["Spd80mN", "Spd80mS", "Spd60mN", "Spd60mS", "Spd40mN", "Spd40mS"]
    assert other_heights(names, "Spd80mS") == [3, 5]
    assert other_heights(["top_80m", "north_40m", "south_40m", "spare"], "top_80m") == [1]
