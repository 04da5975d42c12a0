"""The generators of ballots."""

from execvote import Generator, hookimpl
from execvote_plugins.generators.blocs import Blocs
from execvote_plugins.generators.camps import Camps
from execvote_plugins.generators.drift import Drift
from execvote_plugins.generators.euclidean import Euclidean
from execvote_plugins.generators.fresh import ImpartialCulture
from execvote_plugins.generators.resampling import Resampling
from execvote_plugins.generators.urn import Urn


@hookimpl
def execvote_generators() -> list[type[Generator]]:
    return [ImpartialCulture, Urn, Blocs, Resampling, Euclidean, Camps, Drift]
