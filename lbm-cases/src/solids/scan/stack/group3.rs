//! The fax codes of one dimension, which the decoder lacks. MATLAB saves a logical array so.

use fax::BitReader;
use fax::maps::{black, white};

/// Sets the black bits of `rows`, each of which takes whole bytes. `None` if the code is damaged.
///
/// In Group 3 each row follows an end-of-line code. In modified Huffman it starts on a byte.
pub(super) fn decode(
    mut code: Vec<u8>,
    has_line_ends: bool,
    width: usize,
    rows: &mut [u8],
) -> Option<()> {
    // A code word is found by looking further than it may reach.
    code.extend([0; 4]);
    let mut bits = fax::slice_reader(&code);
    for row in rows.chunks_mut(width.div_ceil(8)) {
        if !has_line_ends {
            bits.consume(bits.bits_to_byte_boundary()).ok()?;
        } else if bits.peek(11)? == 0 {
            while bits.peek(1)? == 0 {
                bits.consume(1).ok()?;
            }
            bits.consume(1).ok()?;
        }
        let (mut x, mut is_black) = (0, false);
        loop {
            let run = usize::from(match is_black {
                true => black::decode(&mut bits)?,
                false => white::decode(&mut bits)?,
            });
            let end = Some(x + run).filter(|&end| end <= width)?;
            (x..end).for_each(|x| row[x / 8] |= u8::from(is_black) << (7 - x % 8));
            x = end;
            // A word of 64 or more is only the start of a run.
            if run < 64 && x == width {
                break;
            }
            is_black ^= run < 64;
        }
    }
    Some(())
}
