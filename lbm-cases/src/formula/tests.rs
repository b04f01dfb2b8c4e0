use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Formula, Parameters, Variable};

fn compile(text: &str) -> Result<Formula, String> {
    (Parameters::default().compile(text, Variable::SPACE)).map_err(|problem| problem.message)
}

#[test]
fn formulas_read_as_in_mathematics() {
    let expected = [
        ("-x^2", -9.0),
        ("-3^2", -9.0),
        ("(-x)^2", 9.0),
        ("2^x^2", 512.0),
        ("2^-x", 0.125),
        ("1/2", 0.5),
        ("x - y - 1", -2.0),
        ("24 / y / x", 2.0),
        ("1 + x * y", 13.0),
        ("x * -y", -12.0),
        ("1e5 + 2.5E-1 + .5 + 5.", 100_005.75),
        ("atan2(x - 2, 0)", PI / 2.0),
        ("min(y, 7, x) + max(x, y)", 7.0),
        ("floor(-x / 2)", -2.0),
        ("mod(-1, x)", 2.0),
        ("SQRT(x^2 + y^2) \u{2212} cos(Pi)", 6.0),
    ];
    for (text, value) in expected {
        assert_eq!(
            compile(text).unwrap().at([3.0, 4.0, 0.0], 0.0),
            value,
            "{text}"
        );
    }
}

#[test]
fn min_and_max_pass_on_a_value_that_is_not_a_number() {
    for text in [
        "min(ln(x), 1)",
        "min(1, ln(x))",
        "max(ln(x), 1)",
        "max(1, ln(x))",
    ] {
        assert!(compile(text).unwrap().at([-1.0; 3], 0.0).is_nan(), "{text}");
    }
}

#[test]
fn long_formulas_work_and_deep_ones_are_refused() {
    let chain = format!("x{}", "+x".repeat(20_000));
    assert_eq!(compile(&chain).unwrap().at([1.0; 3], 0.0), 20_001.0);
    let nested = |depth| format!("{}x{}", "x+(".repeat(depth), ")".repeat(depth));
    assert_eq!(compile(&nested(100)).unwrap().at([1.0; 3], 0.0), 101.0);
    for text in [
        nested(101),
        "-".repeat(9000),
        "2^".repeat(9000),
        "sin(".repeat(9000),
    ] {
        assert!(compile(&text).err().unwrap().contains("nested deeper"));
    }
}

fn any_formula() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(vec!["x", "y", "2", "0.5", "3"]).prop_map(String::from);
    leaf.prop_recursive(5, 30, 2, |inner| {
        let shapes = [
            "A+B", "A-B", "A*B", "A/B", "(A)^B", "-A", "(A)", "max(A,B)", "sin(A)",
        ];
        (inner.clone(), inner, prop::sample::select(shapes.to_vec()))
            .prop_map(|(a, b, shape)| shape.replace('A', &a).replace('B', &b))
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_one_spelling_has_the_same_value(text in any_formula()) {
        let formula = compile(&text).unwrap();
        let spelling = formula.to_string();
        let value = formula.at([1.3, 0.7, 0.0], 0.0);
        if value.is_finite() && !spelling.contains("inf") && !spelling.contains("NaN") {
            prop_assert_eq!(compile(&spelling).unwrap().at([1.3, 0.7, 0.0], 0.0), value);
        }
    }
}

#[test]
fn a_range_holds_every_value_in_its_box() {
    let mut random = oorandom::Rand64::new(7);
    let calls = super::operations::FUNCTIONS
        .iter()
        .map(|function| match function {
            super::Function::One(name, _) => format!("{name}(x / 2 - y)"),
            _ => format!("{}(x, y - z)", function.name()),
        });
    let others = [
        "-x * y", "x / y", "x^2", "x^3", "x^-2", "x^0.5", "x^y", "2^x",
    ];
    for text in calls.chain(others.map(String::from)) {
        let formula = compile(&text).unwrap();
        let mut bounded = 0;
        for _ in 0..200 {
            let low = [(); 3].map(|()| 6.0 * random.rand_float() - 3.0);
            let high = low.map(|x| x + 2.0 * random.rand_float());
            let range = formula.range([low, high]);
            if range == super::UNBOUNDED {
                continue;
            }
            bounded += 1;
            for _ in 0..20 {
                let point = [0, 1, 2].map(|i| low[i] + (high[i] - low[i]) * random.rand_float());
                let value = formula.at(point, 0.0);
                assert!(
                    (range[0]..=range[1]).contains(&value),
                    "{text} at {point:?}"
                );
            }
        }
        assert!(bounded > 0 || text.starts_with("tan("), "{text}");
    }
    let circle = compile("hypot(x, y) - 1").unwrap();
    assert_eq!(
        circle.range([[3.0, -1.0, 0.0], [12.0, 5.0, 0.0]]),
        [2.0, 12.0]
    );
}
