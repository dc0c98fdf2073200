"""Fit the radio model to a survey, by least squares in dB."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear

from relay_coord.errors import InputError
from relay_coord.radio.model import RadioModel
from relay_coord.radio.survey import SignalSurvey
from relay_coord.world.occupancy import OccupancyMap

FEWEST_READINGS = 5

LIMITS = {
    "loss_at_1m": (-100, 200),
    "exponent": (1, 8),
    "wall_loss": (0, 200),
    "wall_loss_per_metre": (0, 1000),
    "unmapped_loss_per_metre": (0, 1000),
}
"""The values that a scenario accepts."""

FREE_SPACE_AT_1M = (15.0, 80.0)
"""dB. A metre of free space at 130 MHz and at 240 GHz: robots' radios lie between."""

WRONG_MODEL = 12.0
"""An RMS error in dB that is twice what walls and fading usually leave."""


@dataclass(frozen=True)
class _Key:
    least_spread: float
    """The standard deviation that its term needs, beyond what the keys before it explain."""
    rough: float
    """A standard error above which the user is warned."""
    missing: str
    """What a survey without that spread lacks."""


_KEYS = {
    "loss_at_1m": _Key(0.0, 3.0, ""),
    "exponent": _Key(0.3, 0.3, "all readings are at nearly one distance, or within 1 m"),
    "wall_loss": _Key(0.01, 2.0, "readings at one distance all cross the same number of walls"),
    "wall_loss_per_metre": _Key(0.02, 5.0, "the walls crossed are all about equally thick"),
    "unmapped_loss_per_metre": _Key(0.1, 1.0, "too few readings cross unmapped space"),
}


@dataclass(frozen=True)
class Calibration:
    radio: RadioModel
    undetermined: dict[str, str]
    """For each key that was assumed and not fitted, the reason."""
    walls: np.ndarray
    """How many each reading crosses."""
    errors: np.ndarray
    """Each reading less the model's signal, in dB."""
    notes: list[str]

    @property
    def rms_error(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))


def calibrate(
    survey: SignalSurvey,
    occupancy: OccupancyMap | None,
    assumed: RadioModel,
    per_metre: bool = False,
    unmapped: bool = False,
) -> Calibration:
    """Fit the keys that the survey determines. The others stay as `assumed` has them."""
    count = len(survey.signal)
    if count < FEWEST_READINGS:
        raise InputError(f"a fit needs {FEWEST_READINGS} usable readings, and there are {count}")
    notes = [*survey.notes, *_check_on_map(survey, occupancy, assumed)]
    crossing = assumed.crossing(survey.a, survey.b, occupancy)
    walls, *metres = (np.broadcast_to(each, count) for each in crossing)
    decibels = 10 * np.log10(np.maximum(np.abs(survey.a - survey.b), 1.0))
    terms = dict(zip(_KEYS, (np.ones(count), decibels, walls, *metres), strict=True))
    for key, is_wanted in ("wall_loss_per_metre", per_metre), ("unmapped_loss_per_metre", unmapped):
        if not is_wanted:
            del terms[key]
            assumed = replace(assumed, **{key: 0.0})
    undetermined = {
        "tx_power": "readings show only tx_power less loss_at_1m",
        "sensitivity": "readings do not show at which signal a link fails",
    }
    fitted: dict[str, np.ndarray] = {}
    loss = assumed.tx_power - survey.signal
    for key, term in terms.items():
        if not fitted or _spread_beyond(term, fitted) > _KEYS[key].least_spread:
            fitted[key] = term
            continue
        loss = loss - getattr(assumed, key) * term
        undetermined[key] = _KEYS[key].missing
        if key != "exponent" and not walls.any():
            undetermined[key] = "no reading crosses a wall" if occupancy else "there is no map"
    _check_possible(fitted, loss, np.abs(survey.a - survey.b), assumed)
    values = _least_squares(fitted, loss, notes)
    radio = replace(assumed, **values)
    if values.get("exponent", 2) < 2:
        notes.append(
            "an exponent under free space's 2 may promise too much beyond the "
            f"{10 ** (decibels.max() / 10):.3g} m that the survey spans"
        )
    errors = survey.signal - radio.signal(survey.a, survey.b, occupancy)
    fit = Calibration(radio, undetermined, walls, errors, notes)
    if fit.rms_error > WRONG_MODEL:
        notes.append(
            f"an error of {fit.rms_error:.0f} dB is more than walls and fading explain; check "
            "that all readings come from one kind of radio, and are in one frame"
        )
    return fit


def _check_possible(
    terms: dict[str, np.ndarray], loss: np.ndarray, distances: np.ndarray, assumed: RadioModel
) -> None:
    """Refuse a fit that no radio could give, even allowing for its standard error."""
    A = np.column_stack(list(terms.values()))
    best = np.linalg.lstsq(A, loss, rcond=None)[0]
    variance = np.sum((A @ best - loss) ** 2) / (len(loss) - len(terms))
    covariance = variance * np.linalg.inv(A.T @ A)

    def beyond(limits: tuple[float, float], offset: float = 0.0, **weights: float) -> float:
        """Return by how much a weighted sum of the keys surely passes its limits, with a sign."""
        row = np.array([weights.get(key, 0.0) for key in terms])
        value, error = row @ best + offset, np.sqrt(row @ covariance @ row)
        return float(min(value + error - limits[0], 0) + max(value - error - limits[1], 0))

    exponent = dict(zip(terms, best, strict=True)).get("exponent", assumed.exponent)
    # The nearest readings are judged, since far ones may fall off at any rate.
    nearest = 10 * np.log10(max(np.quantile(distances, 0.05), 1.0))
    slope = (0.0 if "exponent" in terms else exponent) - 2
    too_lossy = beyond(FREE_SPACE_AT_1M, slope * nearest, loss_at_1m=1, exponent=nearest)
    span = f"the distances run from {distances.min():.3g} to {distances.max():.3g} m"
    if distances.max() < 1 and (distances.max() < 0.1 or variance > WRONG_MODEL**2 / 4):
        cause = f"{span}; are the positions in degrees or km? Give metres"
    elif "exponent" in terms and not _falls_with_distance(terms["exponent"], loss):
        cause = (
            "the signal hardly falls with distance; are columns swapped, or the two ends in "
            "different frames, or was one column sorted alone?"
        )
    elif beyond((-np.inf, LIMITS["exponent"][1]), exponent=1):
        cause = (
            f"the exponent would be {exponent:.1f}, where free space has 2; is the signal a "
            "quality in percent, or are there walls that --map should count?"
        )
    elif too_lossy < 0:
        cause = (
            f"the signal is far stronger than free space allows, and {span}; are the positions in "
            f"cm, mm or pixels, or is --tx-power far above {assumed.tx_power:g} dBm?"
        )
    elif beyond((-np.inf, FREE_SPACE_AT_1M[1]), loss_at_1m=1) and too_lossy > 0:
        cause = (
            f"the first metre would lose {best[0]:.0f} dB, where Wi-Fi loses 40; is the signal in "
            f"dBm, and is --tx-power {assumed.tx_power:g} dBm?"
        )
    else:
        return
    raise InputError(f"no radio gives these readings: {cause}")


def _falls_with_distance(decibels: np.ndarray, loss: np.ndarray) -> bool:
    """Antennas at different heights flatten a small survey, so a low but sure slope will do."""
    (slope, _), covariance = np.polyfit(decibels, loss, 1, cov=True)
    return slope >= LIMITS["exponent"][0] or slope > 3 * np.sqrt(covariance[0, 0]) + 0.1


def _check_on_map(
    survey: SignalSurvey, occupancy: OccupancyMap | None, radio: RadioModel
) -> list[str]:
    if occupancy is None:
        return []
    ends = np.array([survey.a, survey.b])
    solid = radio.crossing(ends, ends, occupancy).walls.any(axis=0)
    if not solid.any():
        return []
    return [
        f"{solid.sum():,} of {len(solid):,} readings have an end in a wall or off the map, which "
        "counts as a wall crossed; check that the survey is in the map's frame"
    ]


def _spread_beyond(term: np.ndarray, others: dict[str, np.ndarray]) -> float:
    basis = np.linalg.qr(np.column_stack(list(others.values())))[0]
    return float(np.std(term - basis @ (basis.T @ term)))


def _least_squares(
    terms: dict[str, np.ndarray], loss: np.ndarray, notes: list[str]
) -> dict[str, float]:
    """Return values that a scenario accepts, rounded as they are printed."""
    A = np.column_stack(list(terms.values()))
    fit = lsq_linear(A, loss, np.transpose([LIMITS[key] for key in terms]), method="bvls")
    variance = 2 * fit.cost / (len(loss) - len(terms))
    errors = np.sqrt(variance * np.linalg.inv(A.T @ A).diagonal())
    values = {key: round(float(value), 2) + 0.0 for key, value in zip(terms, fit.x, strict=True)}
    for key, error, is_at_bound in zip(terms, errors, fit.active_mask, strict=True):
        if is_at_bound:
            notes.append(
                f"{key} is held at its limit of {values[key]:g}, which the readings would pass"
            )
        elif error > _KEYS[key].rough:
            notes.append(
                f"{key} is known only to ±{error:.2g}; survey more, and more varied, places"
            )
    return values
