"""Write the README's table of measurements from data/results/. This is part of `make manual`.

Each function in BENCHMARKS is named after a benchmark, and turns its result file into rows of the table:
what was measured, the average case, and the worst case.
"""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from otapi_nb.experiments.results import load_results, load_tables
from otapi_nb.experiments.studies.estimator import mean_shares

TOP = Path(__file__).resolve().parents[2]
RESULTS = TOP / "data/results"
BLOCK = re.compile(r"(?<=<!-- measured -->\n).*?(?=<!-- end measured -->)", re.DOTALL)
Rows = Iterator[tuple[str, str, str]]


def _holds(runs: pd.DataFrame) -> pd.Series:
    """Whether each run's interval holds the truth."""
    return runs["true"].between(runs["low"], runs["high"])


def _plans(what: str, runs: pd.DataFrame) -> tuple[str, str, str]:
    """The share of the oracle and the intervals' coverage: their means, and those of the worst world."""
    scores = pd.DataFrame({"share": runs["true"] / runs["oracle"], "holds": _holds(runs)})
    mean = scores.mean()
    worst = scores.groupby(runs["world"]).mean().min()
    harmful = (runs["true"] < 0).sum()
    harm = f", and {harmful} of {len(runs)} plans did harm" if harmful else ""
    return (
        what,
        f"{mean['share']:.0%} of the oracle; intervals hold {mean['holds']:.0%}",
        f"{worst['share']:.0%}{harm}; they hold {worst['holds']:.0%}",
    )


def decisions(runs: pd.DataFrame) -> Rows:
    single = runs[runs["estimator"] == "AutoEstimator, one campaign"]
    yield _plans(f"Plans from one campaign, in {single['world'].nunique()} worlds", single)

    netest_seeds = runs.loc[runs["estimator"] == "NetEst", "seed"]
    compared = runs[runs["seed"].isin(netest_seeds)]
    compared = compared.assign(share=compared["true"] / compared["oracle"])
    mean = compared.groupby("estimator")["share"].mean()
    worst = compared.pivot_table("share", "world", "estimator").min()
    yield (
        "Against the paper's NetEst, both with two campaigns",
        f"{mean['AutoEstimator']:.0%} against {mean['NetEst']:.0%}",
        f"{worst['AutoEstimator']:.0%} against {worst['NetEst']:.0%}",
    )


def influence(runs: pd.DataFrame) -> Rows:
    yield _plans("Plans where ties or senders differ, or effects travel", runs)


def outcomes(runs: pd.DataFrame) -> Rows:
    yield _plans("Plans for rare, counted and long-tailed outcomes", runs.dropna(subset="oracle"))


def offers(runs: pd.DataFrame) -> Rows:
    yield _plans("Plans with three offers", runs)


def hard(runs: pd.DataFrame) -> Rows:
    plans = runs[runs["effect"] == "plan"]
    yield _plans(
        "Plans after a campaign that was aimed by a complex rule", plans[plans["kind"] == "targeted"]
    )
    yield _plans("Plans where neighbours share shocks that no column names", plans[plans["kind"] == "shocks"])


def individual(rows: pd.DataFrame) -> Rows:
    for data in ("IHDP", "ACIC"):
        errors = rows[rows["data"] == data].groupby("method", sort=False)["pehe"]
        mean, worst = (
            "{:.2f} against {:.2f} and {:.2f}".format(*each) for each in (errors.mean(), errors.max())
        )
        yield f"Error of individual effects on {data}, against a causal forest and a DR-learner", mean, worst


def leads(runs: pd.DataFrame) -> Rows:
    alike = runs[(runs["model"] == "averaged") & runs["world"].str.startswith(("amount", "yes or no"))]
    yield (
        "False verdicts of a clear lead, where everyone gains the same",
        f"{alike['beats_all'].mean():.0%} of {len(alike)} runs",
        f"{alike.groupby('world')['beats_all'].mean().max():.0%}",
    )


def experiments(rows: pd.DataFrame) -> Rows:
    plans = rows[rows["effect"] == "plan"]
    effects = rows[(rows["effect"] != "plan") & (rows["seed"] == 0) & (rows["reading"] != "known chance")]
    distance = (plans["estimate"] - plans["reference"]).abs()
    plan = plans.loc[distance.idxmax()]
    yield (
        f"{rows['study'].nunique()} real experiments, against least squares",
        f"{effects['inside'].sum()} of {len(effects)} average effects lie in its interval",
        f"A plan claims {plan['estimate']:,.0f} votes, where the experiment shows "
        f"{plan['reference_low']:,.0f} to {plan['reference_high']:,.0f}",
    )


def placebos(rows: pd.DataFrame) -> Rows:
    worst = rows.loc[rows["excludes_zero"].idxmax()]
    yield (
        "False alarms when those experiments get a fake treatment",
        f"{rows['excludes_zero'].mean():.0%}, where 10% is expected",
        f"{worst['excludes_zero']:.0%} ({worst['study']}, {worst['effect']})",
    )


def villages(runs: pd.DataFrame) -> Rows:
    null = runs[~runs["real"]]
    is_alarm = ~_holds(null)
    yield (
        "False alarms where named villages share shocks",
        f"{is_alarm.mean():.0%}, where 10% is expected",
        f"{is_alarm.groupby(null['world']).mean().max():.0%}",
    )


def designs(rows: pd.DataFrame) -> Rows:
    totals = rows[rows["measure"] == "total"]
    deviation = totals["binary"].astype(bool).map({True: 0.45, False: 2.1})  # as in the benchmark's chapter
    totals = totals.assign(squared_error=((totals["estimate"] - totals["true"]) / deviation) ** 2)
    errors = totals.pivot_table("squared_error", "network", "campaign") ** 0.5
    gain = errors["lottery"] / errors["design"]

    holdouts = rows[rows["measure"] == "delivered"]
    holds = _holds(holdouts)
    yield (
        "A designed campaign against a lottery; holdouts",
        f"{gain.mean():.1f} times less error on the total; holdouts hold {holds.mean():.0%}",
        f"{gain.min():.1f} times; they hold {holds.groupby(holdouts['network']).mean().min():.0%}",
    )


def gaps(rows: pd.DataFrame) -> Rows:
    yield (
        f"Proved distance from the best plan, in {len(rows)} problems",
        f"median {rows['gap'].median():.2%}",
        f"{rows['gap'].max():.2%}",
    )


def telephone(rows: pd.DataFrame) -> Rows:
    row = rows.iloc[-1]
    yield (
        f"Files to plan: {row['nodes'] / 1e6:.0f} million nodes, {row['edges'] / 1e6:.0f} million ties",
        f"{row['cpu_seconds'] / 60:.0f} min and {row['peak_mib'] / 1024:.1f} GiB",
        "",
    )


def speedups(rows: pd.DataFrame) -> Rows:
    row = rows.iloc[0]
    yield (
        f"Greedy for {row['k']} of {row['nodes']:,} nodes",
        f"{1000 * row['cpu_seconds']:.0f} ms; a pass of the model for each candidate would take "
        f"{row['rival_cpu_seconds'] / 60:.0f} min, by extrapolation",
        "",
    )


def paper() -> Rows:
    shares = mean_shares(load_tables(RESULTS)).loc["linear"]
    auto, netest = shares["OTAPI-Auto"], shares["OTAPI-GR"]
    baseline = shares[["TARNet", "DEG", "SD", "CELF"]].max(axis=1)
    yield (
        "The authors' simulation: AutoEstimator, NetEst, the best baseline",
        f"{auto.mean():.0%}, {netest.mean():.0%} and {baseline.mean():.0%} of the oracle",
        f"{auto.min():.0%}, {netest.min():.0%} and {baseline.min():.0%}",
    )


BENCHMARKS: list[Callable[[pd.DataFrame], Rows]] = [
    decisions,
    influence,
    outcomes,
    offers,
    hard,
    individual,
    leads,
    experiments,
    placebos,
    villages,
    designs,
    gaps,
    telephone,
    speedups,
]


def table() -> str:
    """The table in Markdown. A benchmark that has no result file has no row."""
    rows = [("What", "On average", "At worst", "`otapi`"), ("---", "---", "---", "---")]
    for benchmark in BENCHMARKS:
        name = benchmark.__name__
        path = RESULTS / f"bench_{name}.csv"
        if path.exists():
            rows += [(*row, f"`bench {name}`") for row in benchmark(load_results(path))]
    rows += [(*row, "`reproduce`") for row in paper()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def refreshed(readme: str) -> str:
    """The README's text with its table written anew."""
    text, count = BLOCK.subn(lambda _: f"\n{table()}\n", readme)
    assert count == 1, "The README needs one block from <!-- measured --> to <!-- end measured -->"
    return text


if __name__ == "__main__":
    path = TOP / "README.md"
    path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
