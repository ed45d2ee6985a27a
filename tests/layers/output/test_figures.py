import warnings

import matplotlib as mpl
import pytest
from matplotlib.font_manager import fontManager

from cinderfall_layers.errors import InputError
from cinderfall_layers.output.figures import figure_bytes, new_figure, save_figure


def chart(name):
    figure = new_figure(4, 2)
    left, right = figure.subplots(1, 2)
    left.loglog([1, 100], [1e-7, 1], label=name)
    left.legend()
    right.barh([name, "b"], [-1, 2])
    figure.suptitle(name + " −3")
    return figure


@pytest.mark.parametrize("name", ["똠방 1동 m²", "São", r"$\nonsense{$"])
def test_text_is_drawn_as_typed_with_every_glyph(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # Matplotlib warns of each missing glyph
        assert figure_bytes(chart(name), dpi=50).startswith(b"\x89PNG")


def test_equal_figures_give_equal_files_and_leave_matplotlib_as_it_was():
    settings, fonts = mpl.rcParams.copy(), len(fontManager.ttflist)
    assert figure_bytes(chart("가"), "svg") == figure_bytes(chart("가"), "svg")
    assert dict.items(mpl.rcParams) == dict.items(settings)
    assert len(fontManager.ttflist) == fonts


def test_saving_makes_the_folder_and_refuses_unknown_formats(tmp_path):
    save_figure(new_figure(), tmp_path / "new" / "a.PDF")
    assert (tmp_path / "new" / "a.PDF").read_bytes().startswith(b"%PDF")
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        save_figure(new_figure(), tmp_path / "a.hwp")
