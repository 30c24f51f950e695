import { ADMIN, CONFIGURATION } from './cast.ts';

// The oracle's own reading of the rules. It uses nothing from the controllers.

/** `administrator` permits everything but a shell on the nodes. */
const covers = (access, level) =>
  access.includes(level) || (access.includes('administrator') && level !== 'supportAdmin');

/** The levels of `access` that `allowed` does not cover, less a `read` that Element adds by itself. */
export const levelsBeyond = ({ schedule }, access, allowed) =>
  access.filter((level) => !covers(allowed, level) && !(level === 'read' && schedule.switches.access === 'addsRead'));

export const isAdministrator = (admin) => admin?.authMethod === 'Idp' && admin.access.includes('administrator');
export const administrators = (world) => world.objects(ADMIN).filter(isAdministrator);
export const enabledConfiguration = (world) => world.objects(CONFIGURATION).find(({ enabled }) => enabled);

export const isLastAdministrator = (world, admin) =>
  enabledConfiguration(world) !== undefined && isAdministrator(admin) && administrators(world).length === 1;
