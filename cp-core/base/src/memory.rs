//! What the system says of this process's memory. Only Linux is asked, through files, so elsewhere nothing is known.

use std::fs::read_to_string;

/// The first number after `key` in a file, if the system has both.
fn number_after(file: &str, key: &str) -> Option<u64> {
    let text = cfg!(target_os = "linux").then(|| read_to_string(file).ok()).flatten()?;
    text[text.find(key)? + key.len()..].split_whitespace().next()?.parse().ok()
}

fn kibibytes(file: &str, key: &str) -> Option<u64> {
    number_after(file, key)?.checked_mul(1024)
}

/// The bytes that the process has in physical memory.
pub fn resident() -> Option<u64> {
    kibibytes("/proc/self/status", "VmRSS:")
}

/// The bytes that the process may still map, under its limits on address space and on data.
pub fn address_space_left() -> Option<u64> {
    let left = |limit: &str, used: &str| {
        Some(number_after("/proc/self/limits", limit)?.saturating_sub(kibibytes("/proc/self/status", used)?))
    };
    // A 32-bit process has 2 GiB on every system, and some have more.
    let by_pointers = (usize::BITS < 64).then_some(1 << 31);
    [left("Max address space", "VmSize:"), left("Max data size", "VmData:"), by_pointers]
        .into_iter()
        .flatten()
        .min()
}

/// The bytes that the process may still fill, under the limits of its control groups and of the machine.
pub fn physical_left() -> Option<u64> {
    // Cached files count towards a group's use, but give way.
    let left = |folder: &str, limit: &str, used: &str| {
        let used = number_after(&format!("{folder}/memory.stat"), used)?;
        Some(number_after(&format!("{folder}/{limit}"), "")?.saturating_sub(used))
    };
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let of_groups = groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
        ("", path) => Some(("/sys/fs/cgroup", path, "memory.max", "anon ")),
        ("memory", path) => Some(("/sys/fs/cgroup/memory", path, "memory.limit_in_bytes", "total_rss ")),
        _ => None,
    });
    let mut least = kibibytes("/proc/meminfo", "MemAvailable:");
    for (root, path, limit, used) in of_groups {
        for group in std::path::Path::new(path).ancestors() {
            least = least.into_iter().chain(left(&format!("{root}{}", group.display()), limit, used)).min();
        }
    }
    least
}
