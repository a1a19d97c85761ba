//! Pseudo-terminals, which stand in for a serial cable between two programs on Unix.

use serial2::SerialPort;
use std::io;
use std::path::{Path, PathBuf};

pub fn is_one(path: &Path) -> bool {
    let Ok(device) = path.canonicalize() else { return false };
    ["/dev/pts/", "/dev/ttys"].iter().any(|start| device.to_string_lossy().starts_with(start))
}

/// Our end, the other program's end, and the path by which it opens that.
#[cfg(unix)]
pub fn make() -> io::Result<(SerialPort, SerialPort, PathBuf)> {
    use std::os::unix::ffi::OsStringExt;
    let (near_end, far_end) = SerialPort::pair()?;
    let name = rustix::pty::ptsname(&near_end, Vec::new())?;
    Ok((near_end, far_end, std::ffi::OsString::from_vec(name.into_bytes()).into()))
}

#[cfg(not(unix))]
pub fn make() -> io::Result<(SerialPort, SerialPort, PathBuf)> {
    Err(io::Error::other("Windows has no ptys; name one of a pair of virtual ports, such as COM5"))
}

#[cfg(unix)]
pub fn bytes_unread(end: &SerialPort) -> usize {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    // Linux carries bytes across a pty in the background. A poll waits for that; a count does not.
    poll(&mut [PollFd::new(end, PollFlags::IN)], Some(&Timespec::default())).ok();
    rustix::io::ioctl_fionread(end).map_or(0, |count| count as usize)
}

#[cfg(not(unix))]
pub fn bytes_unread(_: &SerialPort) -> usize {
    0
}
