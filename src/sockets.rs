//! MPI's connection to its launcher. As a rank ends, PMIx sends several short messages in a row, and TCP holds them
//! back for 40 ms unless told not to.

use std::os::fd::RawFd;
use std::os::unix::fs::FileTypeExt;

/// Runs `connect`, and makes the TCP connections that it leaves open send at once.
pub fn without_delay<T>(connect: impl FnOnce() -> T) -> T {
    let (inherited, result) = (open_sockets(), connect());
    let (on, length): (libc::c_int, _) = (1, size_of::<libc::c_int>() as libc::socklen_t);
    for socket in open_sockets().into_iter().filter(|own| !inherited.contains(own)) {
        // SAFETY: the pointer and the length are those of `on`. Any other kind of socket refuses the option.
        unsafe { libc::setsockopt(socket, libc::IPPROTO_TCP, libc::TCP_NODELAY, (&raw const on).cast(), length) };
    }
    result
}

/// Of this process. Empty where the system does not list them.
fn open_sockets() -> Vec<RawFd> {
    let entries = std::fs::read_dir("/proc/self/fd").into_iter().flatten().flatten();
    let sockets = entries.filter(|entry| entry.path().metadata().is_ok_and(|own| own.file_type().is_socket()));
    sockets.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::net::{TcpListener, TcpStream};

    use super::*;

    #[test]
    fn only_new_connections_send_at_once() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let connect = || TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        let (old, new) = (connect(), without_delay(connect));
        assert_eq!([old, new].map(|stream| stream.nodelay().unwrap()), [false, true]);
    }
}
