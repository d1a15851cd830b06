from records.services import jobs
from reports.services import ISSUE, issue

jobs.handles(ISSUE)(issue)
