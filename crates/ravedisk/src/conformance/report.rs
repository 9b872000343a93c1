use std::fmt;

/// The outcome of one test of one plug-in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The plug-in's kind, such as `vertical`.
    pub kind: &'static str,
    /// Its name.
    pub plugin: String,
    /// What was tested.
    pub test: &'static str,
    /// What is wrong, if the test failed.
    pub problem: Option<String>,
}

/// The outcome of every test that was run. It prints one line for each.
#[derive(Clone, PartialEq)]
#[must_use = "a failure is only reported: call `into_result`"]
pub struct Report {
    pub(super) findings: Vec<Finding>,
}

impl Report {
    /// Every test, passed or failed.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// This report if every test passed, and otherwise a report of the failures as an error.
    pub fn into_result(self) -> Result<Self, Self> {
        let failures: Vec<_> = self.findings.iter().filter(|finding| finding.problem.is_some()).cloned().collect();
        if failures.is_empty() { Ok(self) } else { Err(Self { findings: failures }) }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |Finding { kind, plugin, test, problem }: &Finding| {
            format!("{kind} {plugin}, {test}: {}", problem.as_deref().unwrap_or("ok"))
        };
        out.write_str(&self.findings.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}

/// As `Display`, since this is what `?` in a test or in `main` prints.
impl fmt::Debug for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

impl std::error::Error for Report {}
