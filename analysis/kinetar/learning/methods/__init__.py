"""The learning methods that work on a recording's measures, and the registry of all methods.

Start with `base.py`. To add a method, subclass `FeatureLearner`, add a member to `Method`, and list
the class in `FEATURE_METHODS`.
"""

from importlib.util import find_spec

from kinetar.errors import InputError
from kinetar.learning.core.learner import Learner
from kinetar.learning.core.settings import Method
from kinetar.learning.methods.latent import LatentKnn, WideLatentKnn
from kinetar.learning.methods.linear import Logistic, Svm
from kinetar.learning.methods.regression import Mlp, Svr
from kinetar.learning.methods.tree import Tree

FEATURE_METHODS: dict[Method, type[Learner]] = {
    Method.TREE: Tree,
    Method.LATENT_KNN: LatentKnn,
    Method.SVM: Svm,
    Method.LOGISTIC: Logistic,
    Method.MLP: Mlp,
    Method.SVR: Svr,
    Method.LATENT_KNN_WIDE: WideLatentKnn,
}
AUTO_CANDIDATES = tuple(each for each in FEATURE_METHODS if each is not Method.LATENT_KNN_WIDE)
"""The methods that `auto` chooses from.

`latent-knn-wide` did no better than the linear methods, so it is not worth a second auto-encoder in
every inner fold.
"""


def is_installed(method: Method) -> bool:
    """Return whether the optional dependencies of `method` are installed."""
    return not method.needs_samples or find_spec("torch") is not None


def require_installed(method: Method) -> None:
    """Raise `InputError` unless the optional dependencies of `method` are installed."""
    if not is_installed(method):
        raise InputError(f"{method} needs torch: install Kinetar with its extra `deep`.")


def learner_class(method: Method) -> type[Learner]:
    """Return the class of `method`, which must not be `auto`.

    Raises:
        InputError: If the method needs torch and that is not installed.
    """
    require_installed(method)
    if method.needs_samples:
        from kinetar.learning.deep.learner import NETWORK_METHODS

        return NETWORK_METHODS[method]
    return FEATURE_METHODS[method]
