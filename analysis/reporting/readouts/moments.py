"""The facts of credit cycles, in sentences and tables of text."""

import pandas as pd

from ...measures.definitions import Measure
from ...moments.definitions import MOMENTS


def moment_sentences(distances: pd.Series) -> list[str]:
    """From each fact's distance to the data, in standard errors."""
    close = (distances.abs() < 2).sum()
    sentences = [f"The economy is within two standard errors on {close} of {len(distances)} facts."]
    if misses := [
        f"{_name(fact)} ({distance:+.1f})"
        for fact, distance in distances[distances.abs() >= 2].items()
    ]:
        sentences.append(f"It misses, in standard errors: {'; '.join(misses)}.")
    if absent := [_name(fact) for fact in distances.index[distances.isna()]]:
        sentences.append(f"It cannot be judged on: {'; '.join(absent)}.")
    return sentences


def moment_card(facts: pd.DataFrame) -> pd.DataFrame:
    """From `data`, `data_error`, `model` and `distance` by fact, and any `model_error`."""
    scale = pd.Series({name: MOMENTS[name].scale for name in facts.index})

    def shown(values: pd.Series) -> pd.Series:
        return (scale * values).map("{:.2f}".format).replace("nan", "n/a")

    model = shown(facts["model"])
    if "model_error" in facts:
        model += (" ± " + shown(1.96 * facts["model_error"])).replace(" ± n/a", "")
    card = pd.DataFrame(
        {
            "Data": shown(facts["data"]),
            "Standard error": shown(facts["data_error"]),
            "Model": model,
            "Distance": facts["distance"].map("{:+.1f}".format).replace("+nan", "n/a"),
        }
    )
    return card.rename(lambda name: MOMENTS[name].label).rename_axis("Moment")


def _name(fact: str) -> str:
    label = MOMENTS[fact].label.removesuffix(", %")
    return label if label.startswith("GDP") else label[0].lower() + label[1:]


def experiment_sentence(experiments: pd.DataFrame) -> str:
    fitted, tests = (experiments[experiments["fitted"] == side] for side in (True, False))
    return (
        f"Of the published findings, it agrees with {fitted['agrees'].sum()} of the {len(fitted)} "
        f"that the shipped estimate was fitted to, and {tests['agrees'].sum()} of the {len(tests)} "
        "that were kept as tests. To agree is to be within a factor of two, or to have the sign "
        "where no size is published."
    )


def experiment_card(experiments: pd.DataFrame) -> pd.DataFrame:
    percent = Measure("", "%", "")
    figures = [percent.show(value, sign="+") for value in experiments["published"]]
    marks = experiments["checked"].map({True: "", False: " *"})
    return pd.DataFrame(
        {
            "Study": experiments["study"],
            "Experiment": experiments["experiment"],
            "Published": pd.Series(figures).replace("n/a", "above 0") + marks,
            "Model": percent.show_all(experiments["model"], experiments["model_high"], "+"),
            "Used as": experiments["fitted"].map({True: "target", False: "test"}),
            "Result": experiments["agrees"].map({True: "agrees", False: "miss"}),
        }
    ).set_index(["Study", "Experiment"])
