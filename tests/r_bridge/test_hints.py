import pytest

from r_bridge.host.hints import in_r_syntax


@pytest.mark.parametrize(
    ("python", "r"),
    [
        ('Run estimate(y, "mle", order=(1, 0)).', 'Run ljk_estimate(x, "mle", order = c(1, 0)).'),
        ("Try ljk.estimate(ljk.adjust(y).series).", "Try ljk_estimate(ljk_adjust(x)$series)."),
        ("Pass replace=True, or seed=None.", "Pass replace = TRUE, or seed = NULL."),
        ("With alpha=0.65. And d=-1e-05, m=12", "With alpha = 0.65. And d = -1e-05, m = 12"),
        ("as in {'J 4': {'m': 4}}.", 'as in list("J 4" = list(m = 4)).'),
        ("such as [0.4], not None.", "such as c(0.4), not NULL."),
        ("such as 12, 52.18 or (7, 365.25); not 1.", "such as 12, 52.18 or c(7, 365.25); not 1."),
        ("Or estimate on adjust(y).series.", "Or estimate on ljk_adjust(x)$series."),
        (
            "Text at index 0, 4. Give --period 12 (period=12).",
            "Text at position 1, 5. Give period = 12.",
        ),
        ("as in { at = 1, pattern = [1, -1] }.", "as in list(at = 1, pattern = c(1, -1))."),
        ("Look at details['other_modes'].", "Look at fit$details$other_modes."),
        ("Use fit.forecast(12, exog=future).", "Use predict(fit, 12, newxreg = future)."),
    ],
)
def test_code_is_rewritten(python, r):
    assert in_r_syntax(python) == r


@pytest.mark.parametrize(
    "text",
    [
        "d = 0.6 lies outside (-0.5, 0.5), at the edge of [-0.5, 1.5]. None is valid.",
        "Unknown option 'k=None'. The series' estimate (the first) isn't used.",
        "The estimator 'a' stopped in R: k=None in estimate(y)",
        "Leave order= out, or give order=(1,",
    ],
)
def test_prose_and_users_text_are_not(text):
    assert in_r_syntax(text) == text
