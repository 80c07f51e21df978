"""A simulated file of four stocks, of which one is too short and one has a negative catch."""

SETTINGS = b"stock,resilience,r_low,r_high,end_low,end_high\nCod,,0.3,0.7,0.1,0.4\n=Hake,low,,,,\n"


def stacked(years=14):
    scales = {"Cod": (1, years), "Short": (1, 6), "Negative": (-1, 12), "=Hake": (3, 14)}
    rows = [
        f"{name},{2000 + n},{scale * (400 + 130 * n - 8 * n * n)}"
        for name, (scale, count) in scales.items()
        for n in range(count)
    ]
    return "\n".join(["stock,year,catch (t)", *rows]).encode()
