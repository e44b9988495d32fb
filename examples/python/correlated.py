"""A lattice whose weights are a Gaussian field with long-range correlations."""

import numpy as np

import percolate_plugin as pp


def plan(params):
    def weights(size, rng):
        # White noise is filtered to the spectrum k^(decay - 2), whose correlations fall as r^-decay.
        k = np.hypot(np.fft.fftfreq(size)[:, None], np.fft.rfftfreq(size)[None, :])
        k[0, 0] = 1
        gain = k ** ((params.decay - 2) / 2)
        gain[0, 0] = 0
        field = np.fft.irfft2(np.fft.rfft2(rng.standard_normal((size, size))) * gain, s=(size, size))
        return field / field.std()

    # The field is periodic along both axes, so it belongs on a torus.
    return pp.Plan(sizes=params.sizes, dimension=2, terminals="wrap",
                   cell=lambda size: pp.hypercubic([size, size], "wrap"), weights=weights)


pp.serve(pp.Lattice(
    name="correlated",
    help="A square torus whose sites' weights are a correlated Gaussian field.",
    version=1,
    params=[
        pp.Param("sizes", "list(int)", "the sides", min=3, role="budget"),
        pp.Param("decay", "number", "correlations fall as distance^-decay; at 2 there are none", min=0, max=2),
    ],
    plan=plan,
))
