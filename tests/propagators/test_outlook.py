"""The outlook's prices, against the checker's."""

import random

import numpy as np
import pytest

from tests.support.random_models import random_model
from wardplan.propagators.outlook import Outlook
from wardplan.propagators.scoring import Scorer


@pytest.mark.parametrize("seed", range(300))
def test_a_price_is_a_floor_and_exact_once_all_is_decided(seed):
    model, chance = random_model(seed, hard=(0, 1), soft=(2, 3)), random.Random(seed)
    outlook, scorer = Outlook(model, model.entries), Scorer(model)
    everything = range(len(model.entries))
    for _ in range(5):
        values = np.array([chance.choice(var.domain) for var in model.variables])
        score = scorer.score(values).score
        order = chance.sample(range(len(values)), len(values))
        for index in order:
            outlook.lift(index)
        for index in order:
            assert all(np.less_equal(outlook.price(everything)[::2], score))
            outlook.place(index, values.item(index))
        assert outlook.price(everything)[::2] == score
