//! Solids from `.npy` arrays, TIFF stacks and raw bytes.

use std::io::Cursor;
use std::path::Path;

use lbm_cases::{Case, CaseError};
use lbm_core::Vector;
use tiff::encoder::colortype::{ColorType, Gray8, Gray16, RGB8};
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder, TiffValue};

use crate::files::{assert_solid_where, leaks, mask, normal_errors, with_file};
use crate::{accepted, assert_says, refused};

/// More than a word of bits along x and z.
const SHAPE: [usize; 3] = [70, 5, 66];
const GRID: &str = "domain.cells=[70, 5, 66]";

/// No flip or swap of axes leaves it as it is.
fn rock([x, y, z]: [usize; 3]) -> bool {
    (x * x + 3 * y + 5 * z * (y + 1)) % 7 < 2
}

fn cell(centre: Vector) -> [usize; 3] {
    centre.map(|x| x as usize)
}

fn x_fastest([nx, ny, nz]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..nx * ny * nz).map(move |i| [i % nx, i / nx % ny, i / nx / ny])
}

pub fn npy(code: &str, is_fortran: bool, shape: &[usize], data: &[u8]) -> Vec<u8> {
    let order = if is_fortran { "True" } else { "False" };
    let shape: String = shape.iter().map(|side| format!("{side}, ")).collect();
    let header = format!("{{'descr': '{code}', 'fortran_order': {order}, 'shape': ({shape}), }}");
    let header = format!("{header:117}\n");
    [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), data].concat()
}

fn flags(shape: [usize; 3], is_solid: impl Fn([usize; 3]) -> bool) -> Vec<u8> {
    let data: Vec<_> = x_fastest(shape).map(|at| is_solid(at).into()).collect();
    npy("|b1", true, &shape, &data)
}

fn stack<C: ColorType>(compression: Compression, [fluid, solid]: [C::Inner; 2]) -> Vec<u8>
where
    C::Inner: Copy,
    [C::Inner]: TiffValue,
{
    let ([nx, ny, nz], mut bytes) = (SHAPE, Cursor::new(Vec::new()));
    let mut encoder = TiffEncoder::new(&mut bytes)
        .unwrap()
        .with_compression(compression);
    for z in 0..nz {
        let value =
            |[x, down, _]: [usize; 3]| [fluid, solid][usize::from(rock([x, ny - 1 - down, z]))];
        let pixels =
            x_fastest([nx, ny, 1]).flat_map(|at| vec![value(at); C::BITS_PER_SAMPLE.len()]);
        let page: Vec<_> = pixels.collect();
        encoder
            .write_image::<C>(nx as u32, ny as u32, &page)
            .unwrap();
    }
    bytes.into_inner()
}

fn scan(bytes: &[u8], sets: &[&str]) -> Result<Case, CaseError> {
    with_file("voxels", bytes, &[&[GRID], sets].concat())
}

#[test]
fn every_format_gives_the_same_solid_and_the_same_checkpoints() {
    let raw = |order: &[[usize; 3]], values: [&[u8]; 2]| -> Vec<u8> {
        let value = |&at| values[usize::from(rock(at))];
        order.iter().flat_map(value).copied().collect()
    };
    let fortran: Vec<_> = x_fastest(SHAPE).collect();
    let c: Vec<_> = (x_fastest([66, 5, 70]).map(|[z, y, x]| [x, y, z])).collect();
    let floats = [-0.5_f32, 0.25].map(f32::to_be_bytes);
    let (shape, grey) = ("solids.shape=[70, 5, 66]", "solids.threshold=300");
    let deflate = Compression::Deflate(DeflateLevel::Fast);
    let files: [(_, &[&str]); _] = [
        (npy("|u1", false, &SHAPE, &raw(&c, [&[0], &[255]])), &[]),
        (
            npy(">f4", false, &SHAPE, &raw(&c, [&floats[0], &floats[1]])),
            &[],
        ),
        (
            npy("<i2", true, &SHAPE, &raw(&fortran, [&[0, 255], &[1, 0]])),
            &[],
        ),
        (raw(&fortran, [&[0], &[1]]), &[shape, "solids.dtype=uint8"]),
        (
            raw(&fortran, [&[44, 1], &[0, 2]]),
            &[shape, "solids.dtype=uint16", grey],
        ),
        (
            raw(&fortran, [&[1, 44], &[2, 0]]),
            &[shape, "solids.dtype=>u2", grey],
        ),
        (stack::<Gray8>(Compression::Uncompressed, [0, 1]), &[]),
        (stack::<Gray8>(Compression::Packbits, [0, 255]), &[]),
        (stack::<Gray16>(Compression::Lzw, [300, 301]), &[grey]),
        (stack::<Gray16>(deflate, [0, 256]), &[]),
    ];
    let first = accepted(scan(&flags(SHAPE, rock), &[]));
    assert_solid_where(&first, |centre| rock(cell(centre)));
    assert_eq!(first.warnings(), [""; 0]);
    for (index, (bytes, sets)) in files.iter().enumerate() {
        assert_eq!(
            accepted(scan(bytes, sets)).physics(),
            first.physics(),
            "{index}"
        );
    }
    let inverted = accepted(scan(&flags(SHAPE, rock), &["solids.invert=true"]));
    assert_solid_where(&inverted, |centre| !rock(cell(centre)));
    assert!(inverted.physics_difference(first.physics()).is_some());
}

fn saved(name: &str, sets: &[&str]) -> Result<Case, CaseError> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/scans")
        .join(name);
    let sets = [&["domain.cells=[37, 21, 6]"], sets].concat();
    with_file("voxels", &std::fs::read(path).unwrap(), &sets)
}

#[test]
fn files_from_other_programs_give_the_rock_that_they_hold() {
    let rock = mask(&accepted(saved("rock.npy", &[])));
    for (name, threshold) in [
        ("big_endian_bigtiff_turned.tif", 100),
        ("ccitt_matlab_default.tif", 0),
        ("fax3.tif", 0),
        ("fillorder2_g4.tif", 0),
        ("fillorder2_raw.tif", 0),
        ("imagej_16_bits.tif", 20000),
        ("imagej_mask_inverted_lut.tif", 0),
        ("lone_channels.tif", 0),
        ("lzw_tiled.tif", 0),
        ("orientation_4.tif", 0),
        ("python2_long.npy", 0),
        ("thumbnail_first.tif", 0),
        ("truncated_shaped.tif", 0),
    ] {
        let case = accepted(saved(name, &[&format!("solids.threshold={threshold}")]));
        assert!(mask(&case) == rock, "{name}");
        let is_doubted = case.warnings().concat().contains("6 pages channels");
        assert_eq!(is_doubted, name == "lone_channels.tif", "{name}");
    }
    let sparse = accepted(saved("sparse_tiles.tif", &["domain.cells=[48, 32]"]));
    assert_solid_where(&sparse, |[x, y, _]| x < 16.0 && y > 16.0);
    for name in ["ome_two_channels.ome.tif", "shaped_4d.tif"] {
        assert_says(&refused(saved(name, &[])), &["several channels or times"]);
    }
}

/// As `tifffile` saves an array of bools: one bit each, with white as zero.
#[test]
fn a_page_of_bits_keeps_its_stored_values() {
    let tags: [(u16, u32); _] = [
        (256, 3),
        (257, 2),
        (258, 1),
        (259, 1),
        (262, 0),
        (273, 8),
        (278, 2),
        (279, 2),
    ];
    let mut bytes = b"II*\0\x0a\0\0\0\x80\x60\x08\0".to_vec();
    for (tag, value) in tags {
        bytes.extend(
            [
                &tag.to_le_bytes()[..],
                &[4, 0, 1, 0, 0, 0],
                &value.to_le_bytes(),
            ]
            .concat(),
        );
    }
    bytes.extend([0; 4]);
    let case = accepted(with_file("voxels", &bytes, &[]));
    assert_solid_where(&case, |[x, y, _]| (x < 16.0) == (y > 16.0));
}

#[test]
fn a_scan_is_stretched_over_the_box() {
    let plane: Vec<_> = (0..24).map(|i| rock([i / 4, i % 4, 0]).into()).collect();
    let plane = npy("|b1", false, &[6, 4], &plane);
    for cells in ["domain.cells=[48, 32]", "domain.cells=[48, 32, 3]"] {
        let case = accepted(with_file("voxels", &plane, &[cells]));
        assert_solid_where(&case, |[x, y, _]| rock(cell([x / 8.0, y / 8.0, 0.0])));
        assert_eq!(case.warnings(), [""; 0]);
    }
    let squeezed = accepted(with_file("voxels", &plane, &["domain.cells=[48, 16]"]));
    assert_says(&squeezed.warnings()[0], &["stretched 2 times"]);

    let wall = accepted(with_file(
        "voxels",
        &flags([192, 128, 1], |[x, ..]| x == 80),
        &[],
    ));
    assert!(!leaks(&wall));
    assert_says(&wall.warnings()[0], &["thinner than a cell"]);
}

/// The ball lies across the seams of the bricks, and across a periodic face.
#[test]
fn normals_follow_the_surface_and_not_the_steps() {
    let offset = |[x, y, z]: Vector| [x - 30.2, y - 29.7, (z + 16.0) % 36.0 - 18.0];
    let gap = |point| offset(point).iter().map(|x| x * x).sum::<f64>().sqrt() - 10.0;
    for (scale, most) in [(1, 8.0), (3, 2.0)] {
        let centre = |at: [usize; 3]| at.map(|i| (i as f64 + 0.5) / scale as f64);
        let ball = flags([48, 48, 36].map(|n| n * scale), |at| gap(centre(at)) < 0.0);
        let case = accepted(with_file("voxels", &ball, &["domain.cells=[48, 48, 36]"]));
        let errors = normal_errors(&case, |p| (0.0..1.5).contains(&gap(p)).then(|| offset(p)));
        assert!(errors[1] < most, "{errors:?}");
    }
}

#[test]
fn bad_scans_are_refused_by_name() {
    let says =
        |bytes: &[u8], sets: &[&str], part| assert_says(&refused(scan(bytes, sets)), &[part]);
    let (good, tiff) = (flags(SHAPE, rock), stack::<Gray8>(Compression::Lzw, [7, 9]));
    says(&good[..5000], &[], "is cut off");
    says(&tiff[..tiff.len() / 2], &[], "is cut off");
    says(&tiff, &[], "its values go from 7 to 9");
    says(&good, &["domain.cells=[8, 8]"], "the case is 2D");
    says(&good, &["solids.dtype=uint8"], "gives its own");
    says(
        &stack::<RGB8>(Compression::Lzw, [0, 1]),
        &[],
        "is in colour",
    );
    says(
        &npy("|u1", false, &[4096; 3], &[]),
        &[],
        "over the limit of 2048^3",
    );
    says(
        &npy("|u1", false, &[1 << 20; 3], &[]),
        &[],
        "over the limit of 2048^3",
    );
    says(&npy("|u1", false, &[4, 0, 4], &[]), &[], "has no voxels");
    says(&npy("|u1", false, &[2; 4], &[0; 16]), &[], "has 4 axes");
    says(&npy("<c8", false, &[1, 1], &[0; 8]), &[], "'<c8'");
    says(
        &npy("<f4", false, &[1, 1], &f32::NAN.to_le_bytes()),
        &[],
        "holds NaN",
    );
    says(&[0; 64], &[], "give `shape` and `dtype`");
    says(&[0; 64], &[], "`dtype = \">u2\"`, and need a flip in y");
    let shape = "solids.shape=[4, 4, 4]";
    says(&[0; 64], &[shape], "`solids.dtype` is missing");
    says(
        &[0; 64],
        &[shape, "solids.dtype=unit8"],
        "did you mean `uint8`",
    );
    says(
        &[0; 64],
        &[shape, "solids.dtype=uint16"],
        "has 64 bytes, but 4 x 4 x 4 values of uint16 take 128",
    );
}

#[test]
fn no_damage_to_a_header_makes_a_panic() {
    let array = flags([6, 4, 1], rock);
    let mut page = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut page).unwrap();
    encoder
        .write_image::<Gray8>(3, 2, &[0, 1, 0, 0, 0, 0])
        .unwrap();
    let fax = include_bytes!("../scans/fax3.tif")[..256].to_vec();
    let tiles = include_bytes!("../scans/sparse_tiles.tif")[..320].to_vec();
    for file in [array, page.into_inner(), fax, tiles] {
        let mut refusals = 0;
        for (place, value) in (0..file.len()).flat_map(|i| [(i, 0), (i, b'9'), (i, 255)]) {
            let mut damaged = file.clone();
            damaged[place] = value;
            refusals +=
                usize::from(with_file("voxels", &damaged, &["domain.cells=[6, 4]"]).is_err());
        }
        assert!(refusals > 50);
    }
}

#[test]
fn a_png_of_several_frames_is_refused() {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 2, 1);
    encoder.set_animated(2, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    for frame in [[0, 255], [255, 0]] {
        writer.write_image_data(&frame).unwrap();
    }
    writer.finish().unwrap();
    assert_says(
        &refused(with_file("image", &bytes, &[])),
        &["has 2 frames", "`voxels`"],
    );
}
