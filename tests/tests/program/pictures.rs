//! The pictures and the report.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use lbm_tests::Picture;

use crate::bench;

const SOLID: [u8; 3] = [158, 164, 174];

/// The least and the greatest column and row.
fn bounds(pixels: &[[f64; 2]]) -> [[f64; 2]; 2] {
    assert!(!pixels.is_empty());
    let along = |axis: usize| pixels.iter().map(move |pixel| pixel[axis]);
    [0, 1].map(|axis| {
        [
            along(axis).fold(1e9, f64::min),
            along(axis).fold(0.0, f64::max),
        ]
    })
}

/// The pixels above the colour bars that have a colour of the coverage's scale: the yellow and
/// orange of its upper end, or the violet of its lower end.
fn coverage_pixels(picture: &Picture, high: bool) -> Vec<[f64; 2]> {
    let mut pixels = picture.find(|[red, green, blue]| match high {
        true => red > 150 && green > 120 && blue < 70,
        false => blue > 110 && green < 20,
    });
    let bars = (picture.pixels.len() / picture.width - 70) as f64;
    pixels.retain(|pixel| pixel[1] < bars);
    pixels
}

#[test]
fn a_flat_picture_has_the_solid_and_the_coloured_interface_where_they_are() {
    let bench = bench();
    let corner = r#"--set 'solids=[{distance="max(x - 5, y - 6)"}]' --set boundaries.x=wall"#;
    bench.run(&format!(
        "lbm run drop.toml {corner} --set U=0 --set run.steps=0"
    ));
    let picture = bench.results("out/drop").last_picture();
    let mut solid = picture.find(|colour| colour == SOLID);
    solid.retain(|&[x, y]| picture.pixels[x as usize + (y as usize - 1) * picture.width] == SOLID);
    let [[left, right], [top, bottom]] = bounds(&solid);
    let zoom = 560.0 / 31.0;
    assert_relative_eq!(right - left, 5.0 * zoom, max_relative = 0.05);
    assert_relative_eq!(bottom - top, 6.0 * zoom, max_relative = 0.05);

    // Coverage is highest at the drop's right end, (25, 16), and lowest at its left, (9, 16).
    let [[_, high], [above, below]] = bounds(&coverage_pixels(&picture, true));
    let [[low, _], _] = bounds(&coverage_pixels(&picture, false));
    assert_abs_diff_eq!((high - left) / zoom, 25.0, epsilon = 0.3);
    assert_abs_diff_eq!((low - left) / zoom, 9.0, epsilon = 0.3);
    assert_abs_diff_eq!((bottom - (above + below) / 2.0) / zoom, 16.0, epsilon = 0.3);
}

#[test]
fn a_spatial_picture_has_the_surface_coloured_by_coverage_and_the_solid_beside_it() {
    let bench = bench();
    let run = "lbm run ball.toml --set run.steps=0 --set 'drops.coverage=0.3 + 0.1 * sin(theta)'";
    let lower = "--set 'solids.distance=max(hypot(x - 24, z - 10) - 3, y - 4)'";
    bench.run(&format!("{run} --out tall; {run} {lower} --out low"));
    let [tall, low] = ["tall", "low"].map(|folder| bench.results(folder).last_picture());
    let [[_, drop_right], [top, _]] = bounds(&coverage_pixels(&tall, true));
    let [_, [_, bottom]] = bounds(&coverage_pixels(&tall, false));
    assert!(bottom - top > 150.0, "coverage rises with y, which is up");

    let changed = (0..tall.pixels.len()).filter(|&i| tall.pixels[i] != low.pixels[i]);
    let post = changed.filter(|i| (i % tall.width) as f64 > drop_right);
    assert!(post.count() > 5000);
}

#[test]
fn users_text_stays_text_in_the_report() {
    let bench = bench();
    let text = "# </pre><script>alert(1)</script> &amp; µ\n".to_owned();
    bench.write("<i>&\"'.toml", text + &bench.results("").text("drop.toml"));
    bench.run("lbm run '<i>'*.toml --out a --set run.steps=0");
    let page = bench.results("a").text("report.html");
    assert!(page.contains("<h1>&lt;i&gt;&amp;\"'</h1>"));
    assert!(page.contains("&lt;/pre&gt;&lt;script&gt;alert(1)&lt;/script&gt; &amp;amp; µ"));
    assert!(!page.contains("<i>") && !page.contains("<script>alert"));
}

#[test]
fn boxes_of_any_shape_have_pictures() {
    let bench = bench();
    let case = "[domain]\ncells = [1, 1]\n[fluids.ambient]\ndensity = 1\nviscosity = 0.1\n";
    bench.write("box.toml", case);
    for cells in [
        "4,4", "5000,4", "4,5000", "4,4,4", "2000,4,4", "4,2000,4", "4,4,2000",
    ] {
        let sets = format!("--set 'domain.cells=[{cells}]' --set run.steps=1");
        bench.run(&format!("lbm run box.toml {sets} --overwrite"));
        let picture = bench.results("out/box").last_picture();
        let sides = [picture.width, picture.pixels.len() / picture.width];
        assert_eq!(sides.map(|pixels| pixels % 2), [0, 0], "{cells}");
    }
}

/// A laden drop of radius 8, with the most surfactant towards +x, in a long box.
const LONG: &str = r#"
domain.cells = [200, 40]
fluids.ambient = { density = 1, viscosity = 0.1 }
fluids.drop = { density = 0.5, viscosity = 0.1 }
interface.tension = 0.004
surfactant = { diffusivity = 0.02, elasticity = 0.2 }
drops = [{ center = [100, 20], radius = 8, coverage = "0.3 + 0.1 * cos(theta)" }]
run.steps = 0
"#;

fn picture_of(bench: &lbm_tests::Bench, sets: &str) -> Picture {
    bench.write("long.toml", LONG);
    bench.run(&format!("lbm run long.toml --overwrite {sets}"));
    bench.results("out/long").last_picture()
}

#[test]
fn gravity_points_down_and_a_rising_drop_fills_the_frame_above_its_wake() {
    let bench = bench();
    let in_3d = "--set 'domain.cells=[100, 24, 24]' --set 'drops.center=[50, 12, 12]'";
    for (gravity, sets, is_x_up) in [
        ("-1e-6, 0", "", true),
        ("1e-6, 0", "", false),
        ("1e-6, 0, 0", in_3d, false),
    ] {
        let sets = format!("{sets} --set boundaries.x=wall --set 'flow.gravity=[{gravity}]'");
        let picture = picture_of(&bench, &sets);
        let [high, low] = [true, false].map(|high| bounds(&coverage_pixels(&picture, high))[1]);
        assert_eq!(high[0] < low[0], is_x_up, "{gravity}");
        let [top, bottom] = [high[0].min(low[0]), high[1].max(low[1])];
        let height = (picture.pixels.len() / picture.width) as f64;
        assert!(
            bottom - top > 0.13 * height && bottom < 0.5 * height,
            "{gravity}"
        );
    }
}

#[test]
fn a_drop_across_a_periodic_face_or_a_plane_of_symmetry_is_shown_whole() {
    let bench = bench();
    let outline = |sets: &str| {
        let picture = picture_of(&bench, sets);
        let ends = [true, false].map(|high| coverage_pixels(&picture, high));
        bounds(&ends.concat()).concat()
    };
    let whole = outline("");
    let halved =
        "--set 'domain.cells=[200, 20]' --set boundaries.y=symmetry --set 'drops.center=[100, 0]'";
    for sets in ["--set 'drops.center=[2, 20]'", halved] {
        for (found, expected) in outline(sets).into_iter().zip(&whole) {
            assert_abs_diff_eq!(found, expected, epsilon = 3.0);
        }
    }
}

#[test]
fn the_page_keeps_its_size_while_the_frame_widens_to_hold_a_stretching_drop() {
    let bench = bench();
    let case = "domain.cells = [240, 40]\nrun.steps = 3000\nsurfactant.diffusivity = 1e-3\n\
        flow = { mode = 'prescribed', velocity = ['2e-3 * (y - 20)', 0] }\nboundaries.y = 'slip'\n\
        drops = [{ center = [120, 20], radius = 12, coverage = 0.5 }]";
    bench.write("stretch.toml", case);
    bench.run("lbm run stretch.toml --set output.pictures_every=3000");
    let results = bench.results("out/stretch");
    let [first, last] = [
        results.picture("pictures/step_0000000000.png"),
        results.last_picture(),
    ];
    assert_eq!(
        [first.width, first.pixels.len()],
        [last.width, last.pixels.len()]
    );
    let [[left, right], _] = bounds(&coverage_pixels(&last, false));
    assert!(left > 100.0 && right < last.width as f64 - 100.0 && right - left > 300.0);
}
