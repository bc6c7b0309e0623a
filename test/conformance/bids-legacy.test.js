import { migrated } from '../helpers/lab.js';
import { current, draft, earlyFmriprep, of2020 } from '../helpers/old-bids.js';
import { expectValidBids, withShared } from '../helpers/shared.js';

withShared('bids-legacy', () => {
  test.each(Object.entries({ draft, of2020, earlyFmriprep, current }))('%s', async (_, files) => {
    expectValidBids((await migrated(files, {}, { mappings: ['bids-legacy'] })).out);
  });
});
