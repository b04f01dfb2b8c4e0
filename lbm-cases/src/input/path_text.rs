//! Paths as a case file holds them. TOML is Unicode, so any other path is a `file:` URL.

use std::path::PathBuf;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};

const SCHEME: &str = "file://";
const ESCAPED: &AsciiSet = &CONTROLS.add(b'%');

pub(crate) const BACKSLASHES: &str = "in double quotes a backslash starts an escape; put the path in \
                                      single quotes, or write it with `/`";

pub(super) fn path_as_text(path: PathBuf) -> String {
    path.into_os_string().into_string().unwrap_or_else(|path| {
        format!(
            "{SCHEME}{}",
            percent_encode(path.as_encoded_bytes(), ESCAPED)
        )
    })
}

pub(crate) fn path_from_text(text: &str) -> PathBuf {
    let Some(escaped) = text.strip_prefix(SCHEME) else {
        return text.into();
    };
    let bytes = percent_decode_str(escaped);
    #[cfg(unix)]
    let path = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes.collect());
    #[cfg(not(unix))]
    let path = bytes.decode_utf8_lossy().into_owned();
    path.into()
}
