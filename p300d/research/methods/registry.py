"""Lists the names that `train --method` and `--select-by` take."""

from p300d.research.methods import channel_search, mean_shift, svm, wavelet_blda, winsorised
from p300d.training.method import Method, Selector

METHODS = {
    method.name: method
    for method in (
        Method("svm-rbf", svm.FRONT_END, svm.fit_gaussian),
        Method("svm-linear", svm.FRONT_END, svm.fit_linear),
        Method("blda", winsorised.FRONT_END, winsorised.fit_blda),
        Method("logistic", winsorised.FRONT_END, winsorised.fit_logistic),
        Method("mlp", winsorised.FRONT_END, winsorised.fit_network),
        Method("wavelet-blda", wavelet_blda.FRONT_END, wavelet_blda.fit),
        Method("mean-shift", mean_shift.FRONT_END, mean_shift.fit),
    )
}
SELECTORS: dict[str, Selector] = {"bfs": channel_search.select}
