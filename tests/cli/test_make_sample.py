import frp_decomp as frp
from tests.systems import case_dict, renewable, unit


def test_availability_and_probability_may_be_positional():
    case = frp.load_case(case_dict([40], [unit(), renewable([5], capacity=9)]))
    settings = frp.Settings(intervals_per_hour=1)
    sample = frp.make_sample(case, settings, [[[30]], [[50]]], [[[2]], [[7]]], [0.25, 0.75])
    assert sample.availability.ravel().tolist() == [2, 7]
    assert sample.probability.tolist() == [0.25, 0.75]
