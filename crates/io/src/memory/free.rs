//! How much more memory Linux will give this process. A failed allocation aborts it, and a job that outgrows its
//! control group is killed, so neither can be tried and then reported.

use std::path::Path;

const KIB: u64 = 1024;

/// Each line of `/proc/self/limits` that bounds memory, and the line of `/proc/self/status` that counts against it.
const PROCESS_LIMITS: [(&str, &str); 2] = [("Max address space", "VmSize:"), ("Max data size", "VmData:")];

/// Where one version of control groups keeps a job's limit and its use.
struct Groups {
    controller: &'static str,
    root: &'static str,
    limit: &'static str,
    used: &'static str,
    /// Cached files count as used, but make way.
    cached: [&'static str; 2],
}

const GROUPS: [Groups; 2] = [
    Groups {
        controller: "",
        root: "/sys/fs/cgroup",
        limit: "memory.max",
        used: "memory.current",
        cached: ["active_file ", "inactive_file "],
    },
    Groups {
        controller: "memory",
        root: "/sys/fs/cgroup/memory",
        limit: "memory.limit_in_bytes",
        used: "memory.usage_in_bytes",
        cached: ["total_active_file ", "total_inactive_file "],
    },
];

/// The bytes that are left under the tightest limit, if any is known. `read` gives a file's text, or else nothing.
pub(super) fn bytes(read: impl Fn(&Path) -> String) -> Option<u64> {
    let [machine, limits, status, groups] =
        ["meminfo", "self/limits", "self/status", "self/cgroup"].map(|name| read(&Path::new("/proc").join(name)));
    let swap = KIB * number(&machine, "SwapFree:").unwrap_or(0);
    let of_machine = number(&machine, "MemAvailable:").map(|free| KIB * free);
    let of_job = GROUPS.iter().filter_map(|version| version.free(&groups, &read));
    let of_process = PROCESS_LIMITS
        .iter()
        .filter_map(|(limit, used)| Some(number(&limits, limit)?.saturating_sub(KIB * number(&status, used)?)));
    of_job.chain(of_machine).map(|free| free.saturating_add(swap)).chain(of_process).min()
}

impl Groups {
    /// A scheduler puts its limit on a group above the process's own.
    fn free(&self, membership: &str, read: &impl Fn(&Path) -> String) -> Option<u64> {
        let mut lines = membership.lines().filter_map(|line| line.split_once(':')?.1.split_once(":/"));
        let (_, own) = lines.find(|(controllers, _)| controllers.split(',').any(|name| name == self.controller))?;
        let free = Path::new(own).ancestors().filter_map(|group| {
            let file = |name| read(&Path::new(self.root).join(group).join(name));
            let (limit, used) = (number(&file(self.limit), "")?, number(&file(self.used), "")?);
            let counts = file("memory.stat");
            let cached = self.cached.iter().filter_map(|key| number(&counts, key)).sum();
            Some(limit.saturating_sub(used.saturating_sub(cached)))
        });
        free.min()
    }
}

/// The number after `key` at the start of a line. `max` and `unlimited` are none.
fn number(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal: 900 kB\nMemAvailable:  100 kB\nSwapFree: 0 kB\n");

    fn free(files: &[(&str, &str)]) -> Option<u64> {
        super::bytes(|path| files.iter().filter(|file| Path::new(file.0) == path).map(|file| file.1).collect())
    }

    #[test]
    fn the_tightest_of_the_machine_and_the_process_counts() {
        assert_eq!((free(&[]), free(&[MACHINE])), (None, Some(102_400)));
        assert_eq!(free(&[("/proc/meminfo", "MemAvailable: 1 kB\nSwapFree: 2 kB")]), Some(3072));
        let limits = ("/proc/self/limits", "Max data size  unlimited  unlimited\nMax address space  5000  9000  bytes");
        assert_eq!(free(&[MACHINE, limits, ("/proc/self/status", "VmSize:\t 2 kB\nVmData: 1 kB")]), Some(2952));
    }

    #[test]
    fn a_jobs_limit_counts_less_its_cached_files() {
        let second_version = [
            MACHINE,
            ("/proc/self/cgroup", "0::/job/step\n"),
            ("/sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("/sys/fs/cgroup/job/memory.max", "1000\n"),
            ("/sys/fs/cgroup/job/memory.current", "900\n"),
            ("/sys/fs/cgroup/job/memory.stat", "anon 400\ninactive_file 300\nactive_file 200\n"),
        ];
        let first_version_in_a_container = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/hidden/by/the/mount\n0::/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "1000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "900\n"),
            ("/sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 50\n"),
        ];
        assert_eq!((free(&second_version), free(&first_version_in_a_container)), (Some(600), Some(150)));
    }
}
