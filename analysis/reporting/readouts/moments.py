"""The moments of credit cycles and the published findings, in sentences and tables of text."""

import pandas as pd

from ...measures.definitions import Measure
from ...moments.definitions import ALL_MOMENTS


def moment_sentences(distances: pd.Series) -> list[str]:
    """Describe the fit, from each moment's distance to the data in standard errors."""
    close = (distances.abs() < 2).sum()
    sentences = [
        f"The economy is within two standard errors on {close} of {len(distances)} moments."
    ]
    if misses := [
        f"{_name(moment)} ({distance:+.1f})"
        for moment, distance in distances[distances.abs() >= 2].items()
    ]:
        sentences.append(f"It misses, in standard errors: {'; '.join(misses)}.")
    if absent := [_name(moment) for moment in distances.index[distances.isna()]]:
        sentences.append(f"It cannot be judged on: {'; '.join(absent)}.")
    return sentences


def moment_card(moments: pd.DataFrame) -> pd.DataFrame:
    """A table of text, from `data`, `data_error`, `model`, `distance` and any `model_error`."""
    scale = pd.Series({name: ALL_MOMENTS[name].scale for name in moments.index})

    def shown(values: pd.Series) -> pd.Series:
        return (scale * values).map("{:.2f}".format).replace("nan", "n/a")

    model = shown(moments["model"])
    if "model_error" in moments:
        model += (" ± " + shown(1.96 * moments["model_error"])).replace(" ± n/a", "")
    card = pd.DataFrame(
        {
            "Data": shown(moments["data"]),
            "Standard error": shown(moments["data_error"]),
            "Model": model,
            "Distance": moments["distance"].map("{:+.1f}".format).replace("+nan", "n/a"),
        }
    )
    return card.rename(lambda name: ALL_MOMENTS[name].label).rename_axis("Moment")


def _name(moment: str) -> str:
    label = ALL_MOMENTS[moment].label.removesuffix(", %")
    return label if label.startswith("GDP") else label[0].lower() + label[1:]


def aftermath_sentence(distances: pd.Series) -> str:
    """From the distances of the moments that follow a crisis."""
    return (
        f"In the six years after a crisis, it is within two standard errors on "
        f"{(distances.abs() < 2).sum()} of {len(distances)} moments."
    )


def experiment_sentence(experiments: pd.DataFrame) -> str:
    fitted, tests = (experiments[experiments["fitted"] == side] for side in (True, False))
    return (
        f"Of the published findings, it agrees with {fitted['agrees'].sum()} of the {len(fitted)} "
        f"that the shipped estimate aimed at, and {tests['agrees'].sum()} of the {len(tests)} "
        "that were kept as tests. To agree is to be within two of the study's standard errors or, "
        "where it gives none, within the range shown."
    )


def experiment_card(experiments: pd.DataFrame) -> pd.DataFrame:
    percent = Measure("", "%", "")

    def shown(column: str, sign: str = "+") -> pd.Series:
        values = experiments.get(column, pd.Series(float("nan"), experiments.index))
        return values.map(lambda value: percent.show(value, sign=sign))

    sized = experiments["published"].notna()
    errors = (" (" + shown("standard_error", "") + ")").replace(" (n/a)", "")
    marks = experiments["checked"].map({True: "", False: " *"})
    results = experiments["agrees"].map({True: "agrees", False: "miss"})
    return pd.DataFrame(
        {
            "Study": experiments["study"],
            "Experiment": experiments["experiment"],
            "Published": (shown("published") + errors).where(sized, "above 0") + marks,
            "Range": (shown("low") + " to " + shown("high")).where(sized, ""),
            "Model": percent.show_all(experiments["model"], experiments["model_high"], "+"),
            "Used as": experiments["fitted"].map({True: "target", False: "test"}),
            "Result": results.where(experiments["model"].notna(), "not seen"),
        }
    ).set_index(["Study", "Experiment"])


def restated_sentences(experiments: pd.DataFrame) -> list[str]:
    """Which experiments are posed otherwise than in version 0.2, and why."""
    rows = experiments.dropna(subset="restated") if "restated" in experiments else experiments[:0]
    return [f"Restated: {row.experiment}. {row.restated}" for row in rows.itertuples()]
