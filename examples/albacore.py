"""South Atlantic albacore from Python: one assessment, two production curves, and a strategy evaluation.

Run it from the project's root, or paste its cells into a notebook. It writes albacore.npz and kobe.html.
"""

# %% Read the catches and the CPUE (Polacheck et al. 1993).
import cardume

data = cardume.read("examples/albacore.csv")
print(data.table().tail(3))

# %% The usual assessment.
result = cardume.assess(data)
print(*result.sentences, sep="\n")
print(result.table("tac"))
result.figure("kobe").write_html("kobe.html")

# %% How much does the production curve matter?
for curve in ("schaefer", "fox"):
    msy = cardume.run("production", data, settings={"curve": curve}).estimates.msy
    print(f"{curve}: MSY {msy.median:,.0f} t ({msy.lower:,.0f} to {msy.upper:,.0f})")

# %% Which rule for setting the catch keeps such a stock safe? The life history is a rough one, for illustration.
life_history = {"m": 0.3, "linf": 147, "k": 0.126, "t0": -1.89, "l50": 90}
settings = {"life_history": life_history, "simulations": 50, "procedures": ["AvC", "MCD"]}
strategies = cardume.run("mse", settings=settings, sources=result)
print(strategies.sentences[0])

# %% Keep the run. `cardume sheet albacore.npz -o advice.pdf` makes an advice sheet of it.
result.save("albacore.npz")
